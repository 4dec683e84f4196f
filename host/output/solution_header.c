/* The variables and attributes of solution.nc, after CF and, for the faces, SGRID. */
#include "output/solution.h"

#include "data/dates.h"
#include "output/authorship.h"

#include <math.h>
#include <stdio.h>

const char *const map_names[WRITTEN_MAPS] = {"max_surface", "max_speed", "arrival_time"};

typedef struct {
    dataset *file;
    const case_spec *spec;
    int time, cells[AXES], faces[AXES];
} header;

enum { AT_CENTRES = -1 };

static int define_described(dataset *file, const char *name, nc_type type, int rank,
                            const int *dimensions, const char *long_name, const char *units)
{
    const int id = define_variable(file, name, type, rank, dimensions);
    put_text(file, id, "long_name", long_name);
    put_text(file, id, "units", units);
    return id;
}

static int define_field(const header *h, const char *name, bool in_time, int staggered_axis,
                        const char *long_name, const char *units)
{
    static const char *const locations[] = {"face", "edge1", "edge2"};
    const case_spec *const spec = h->spec;
    int dimensions[3] = {h->time};
    int rank = in_time;
    for (int axis = spec->grid.dimensions - 1; axis >= X; axis--) {
        dimensions[rank++] = axis == staggered_axis ? h->faces[axis] : h->cells[axis];
    }
    const int id = define_described(h->file, name, spec->single ? NC_FLOAT : NC_DOUBLE, rank,
                                    dimensions, long_name, units);
    if (spec->grid.crs) {
        put_text(h->file, id, "grid_mapping", "crs");
    }
    if (spec->output.staggered && spec->grid.dimensions == 2) {
        put_text(h->file, id, "grid", "grid");
        put_text(h->file, id, "location", locations[staggered_axis + 1]);
    }
    return id;
}

static void allow_gaps(const header *h, int id)
{
    const double missing = NAN;
    NC_TRY(h->file, nc_put_att_double(h->file->id, id, "_FillValue",
                                      h->spec->single ? NC_FLOAT : NC_DOUBLE, 1, &missing));
}

static void define_map(const header *h, int map, const char *long_name, const char *units)
{
    allow_gaps(h, define_field(h, map_names[map], false, AT_CENTRES, long_name, units));
}

static void define_derived(const header *h)
{
    static const char *const descriptions[DERIVED_FIELDS][2] = {
        [VORTICITY] = {"relative vorticity, dv/dx - du/dy", "s-1"},
        [POTENTIAL_VORTICITY] = {"potential vorticity, (f + vorticity) / h", "m-1 s-1"},
        [DIVERGENCE] = {"divergence, du/dx + dv/dy", "s-1"},
        [SPEED] = {"speed", "m s-1"},
        [PRESSURE] = {"pressure, g h^2 theta / 2", "m3 s-2"},
        [TEMPERATURE] = {"temperature", "degree_Celsius"}};
    for (int n = 0; n < DERIVED_FIELDS; n++) {
        if (h->spec->output.derived[n]) {
            allow_gaps(h, define_field(h, derived_names[n], true, AT_CENTRES, descriptions[n][0],
                                       descriptions[n][1]));
        }
    }
}

static void define_fields(const header *h)
{
    const output_spec *const output = &h->spec->output;
    const bool plane = h->spec->grid.dimensions == 2;
    define_field(h, "h", true, AT_CENTRES, "water depth", "m");
    define_field(h, "surface", true, AT_CENTRES, "surface elevation, h + b", "m");
    define_field(h, "theta", true, AT_CENTRES, "potential temperature over its reference value",
                 "1");
    define_field(h, "u", true, AT_CENTRES, "velocity along x", "m s-1");
    if (plane) {
        define_field(h, "v", true, AT_CENTRES, "velocity along y", "m s-1");
    }
    define_field(h, "b", false, AT_CENTRES, "bottom elevation", "m");
    if (output->maxima) {
        define_map(h, MAP_SURFACE, "highest surface so far", "m");
        define_map(h, MAP_SPEED, "highest speed so far", "m s-1");
    }
    if (output->arrival_threshold > 0) {
        define_map(h, MAP_ARRIVAL, "time at which the surface first moved by the threshold", "s");
    }
    if (output->staggered) {
        define_field(h, "u_face", true, X, "velocity along x, on faces", "m s-1");
    }
    if (output->staggered && plane) {
        define_field(h, "v_face", true, Y, "velocity along y, on faces", "m s-1");
    }
}

static void define_axis(header *h, int axis, int ends)
{
    static const struct {
        const char *name, *letter, *standard_name, *bounds, *face;
    } names[AXES] = {{"x", "X", "projection_x_coordinate", "x_bounds", "x_face"},
                     {"y", "Y", "projection_y_coordinate", "y_bounds", "y_face"}};
    dataset *const file = h->file;
    const size_t cells = h->spec->grid.axes[axis].cells;
    h->cells[axis] = define_dimension(file, names[axis].name, cells);
    const int id =
        define_described(file, names[axis].name, NC_DOUBLE, 1, &h->cells[axis], "cell centre", "m");
    put_text(file, id, "standard_name", names[axis].standard_name);
    put_text(file, id, "axis", names[axis].letter);
    put_text(file, id, "bounds", names[axis].bounds);
    define_variable(file, names[axis].bounds, NC_DOUBLE, 2, (int[]){h->cells[axis], ends});
    if (h->spec->output.staggered) {
        h->faces[axis] = define_dimension(file, names[axis].face, cells + 1);
        const int face = define_described(file, names[axis].face, NC_DOUBLE, 1, &h->faces[axis],
                                          "cell face", "m");
        put_text(file, face, "axis", names[axis].letter);
        put_text(file, face, "standard_name", names[axis].standard_name);
    }
}

static void define_topology(dataset *file)
{
    const int id = define_variable(file, "grid", NC_INT, 0, NULL);
    put_text(file, id, "long_name", "the staggered grid");
    put_text(file, id, "cf_role", "grid_topology");
    put_integer(file, id, "topology_dimension", 2);
    put_text(file, id, "node_dimensions", "x_face y_face");
    put_text(file, id, "face_dimensions", "x: x_face (padding: none) y: y_face (padding: none)");
    put_text(file, id, "edge1_dimensions", "x_face y: y_face (padding: none)");
    put_text(file, id, "edge2_dimensions", "x: x_face (padding: none) y_face");
    put_text(file, id, "node_coordinates", "x_face y_face");
    put_text(file, id, "face_coordinates", "x y");
}

static void define_crs(dataset *file, const grid_spec *grid)
{
    const int id = define_variable(file, "crs", NC_INT, 0, NULL);
    const cf_mapping mapping = describe_mapping(grid->crs);
    if (*mapping.name) {
        put_text(file, id, "grid_mapping_name", mapping.name);
    }
    for (const struct mapping_parameter *p = mapping.parameters; p->name; p++) {
        NC_TRY(file, nc_put_att_double(file->id, id, p->name, NC_DOUBLE, p->count, p->values));
    }
    put_text(file, id, "crs_wkt", grid->crs);
    put_text(file, id, "spatial_ref", grid->crs);
}

/* CF wants an epoch even where there is no date, and then the times must stay numbers in xarray. It
   makes dates of any `units` with a small "since", while QGIS takes any others for hours. So each
   gets its own attribute: QGIS ignores the case of the name, and takes the later one. */
void describe_run(dataset *file, const case_spec *spec)
{
    const int time = find_variable(file, "time");
    const bool dated = !isnan(spec->start);
    phrase epoch = iso_date(dated ? spec->start : 0);
    if (dated) {
        put_text(file, NC_GLOBAL, "time_coverage_start", epoch.chars);
    }
    *strchr(epoch.chars, 'T') = ' ';
    *strchr(epoch.chars, 'Z') = '\0';
    phrase units;
    snprintf(units.chars, sizeof units.chars, "seconds since %.100s", epoch.chars);
    put_text(file, time, "long_name", "time since the start");
    put_text(file, time, "units", dated ? units.chars : UNDATED_SECONDS);
    if (!dated || NC_LOCKED(nc_inq_attid(file->id, time, "UNITS", NULL)) == NC_NOERR) {
        put_text(file, time, "UNITS", units.chars);
    }
    put_text(file, time, "standard_name", "time");
    put_text(file, time, "axis", "T");
    put_text(file, time, "calendar",
             spec->start < GREGORIAN_REFORM ? "proleptic_gregorian" : "standard");
    put_text(file, NC_GLOBAL, "case", spec->json);
}

void define_solution(dataset *file, const case_spec *spec)
{
    const bool staggered = spec->output.staggered && spec->grid.dimensions == 2;
    header h = {.file = file, .spec = spec, .time = define_dimension(file, "time", NC_UNLIMITED)};
    define_variable(file, "time", NC_DOUBLE, 1, &h.time);
    const int ends = define_dimension(file, "ends", 2);
    for (int axis = 0; axis < spec->grid.dimensions; axis++) {
        define_axis(&h, axis, ends);
    }
    define_fields(&h);
    define_derived(&h);
    if (staggered) {
        define_topology(file);
    }
    if (spec->grid.crs) {
        define_crs(file, &spec->grid);
    }
    put_text(file, NC_GLOBAL, "Conventions", staggered ? "CF-1.8 SGRID-0.3" : "CF-1.8");
    put_text(file, NC_GLOBAL, "title", *spec->title ? spec->title : "Ripa result");
    put_text(file, NC_GLOBAL, "source", "Ripa " RIPA_VERSION);
    put_text(file, NC_GLOBAL, "history", RESULT_MARK);
    put_text(file, NC_GLOBAL, "version", RIPA_VERSION);
    put_text(file, NC_GLOBAL, "scheme", scheme_names[spec->scheme]);
    put_number(file, NC_GLOBAL, "gravity", spec->gravity);
    put_number(file, NC_GLOBAL, "dry_depth", spec->dry_depth);
    describe_run(file, spec);
}
