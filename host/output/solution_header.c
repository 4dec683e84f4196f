/* The variables and attributes of solution.nc, after CF and, for the faces, SGRID. */
#include "output/solution.h"

#include "data/raster/cf_file.h"
#include "grid/dates.h"
#include "output/own_files.h"
#include "output/own_variables.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const char *const field_names[] = {[RIPA_DEPTH] = "h",
                                   [RIPA_SURFACE] = "surface",
                                   [RIPA_THETA] = "theta",
                                   [RIPA_U] = "u",
                                   [RIPA_V] = "v",
                                   [RIPA_BOTTOM] = "b",
                                   [RIPA_U_FACE] = "u_face",
                                   [RIPA_V_FACE] = "v_face",
                                   NULL};
const char *const map_names[WRITTEN_MAPS] = {"max_surface", "max_speed", "arrival_time"};

axis_variables variables_of_axis(const grid_spec *grid, int axis)
{
    axis_variables names = {.centres = axis_name(grid, axis)};
    snprintf(names.bounds, sizeof names.bounds, "%s_bounds", names.centres);
    snprintf(names.faces, sizeof names.faces, "%s_face", names.centres);
    return names;
}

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
    if (*units) {
        put_text(file, id, "units", units);
    }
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
    if (is_sphere(&spec->grid) && staggered_axis == AT_CENTRES) {
        put_text(h->file, id, "cell_measures", "area: cell_area");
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

static void list_name(text *names, const char *name)
{
    text_format(names, "%s%s", names->length ? " " : "", name);
}

static void put_list(dataset *file, const char *attribute, text *names)
{
    NC_TRY(file, names->failed ? NC_ENOMEM : NC_NOERR);
    if (names->length) {
        put_text(file, NC_GLOBAL, attribute, names->chars);
    }
    text_free(names);
}

static void define_own_variables(const header *h)
{
    static const char *const methods[] = {"maximum", "minimum", "mean", "integral"};
    const case_spec *const spec = h->spec;
    text names = {0};
    for (const tracer_spec *t = spec->tracers; t < spec->tracers + spec->tracer_count; t++) {
        const int id = define_field(h, t->name, true, AT_CENTRES, t->name, t->units);
        put_text(h->file, id, "how", t->moves ? "moves" : "stays");
        list_name(&names, t->name);
    }
    put_list(h->file, TRACER_LIST, &names);
    for (const own_map *m = spec->output.maps; m < spec->output.maps + spec->output.map_count;
         m++) {
        phrase description;
        snprintf(description.chars, sizeof description.chars, "%s in time of %.300s",
                 methods[m->kind], *m->formula ? m->formula : "a field");
        const int id = define_field(h, m->name, false, AT_CENTRES, description.chars, m->units);
        put_text(h->file, id, "how", map_kind_names[m->kind]);
        allow_gaps(h, id);
        list_name(&names, m->name);
    }
    put_list(h->file, MAP_LIST, &names);
}

static void define_fields(const header *h)
{
    const output_spec *const output = &h->spec->output;
    const bool plane = h->spec->grid.dimensions == 2;
    const bool by_compass = is_sphere(&h->spec->grid);
    const bool subgrid = h->spec->subgrid > 0;
    define_field(h, "h", true, AT_CENTRES,
                 subgrid ? "water volume over the cell's area" : "water depth", "m");
    define_field(
        h, "surface", true, AT_CENTRES,
        subgrid ? "water level; of a dry cell, its lowest pixel" : "surface elevation, h + b", "m");
    define_field(h, "theta", true, AT_CENTRES, "potential temperature over its reference value",
                 "1");
    define_field(h, "u", true, AT_CENTRES, by_compass ? "eastward velocity" : "velocity along x",
                 "m s-1");
    if (plane) {
        define_field(h, "v", true, AT_CENTRES,
                     by_compass ? "northward velocity" : "velocity along y", "m s-1");
    }
    define_field(h, "b", false, AT_CENTRES, subgrid ? "mean bottom elevation" : "bottom elevation",
                 "m");
    if (subgrid) {
        define_field(h, "wet_share", true, AT_CENTRES, "share of the cell's area that is wet", "1");
    }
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

static int define_places(const header *h, int axis, const char *name, int dimension,
                         const char *long_name)
{
    static const struct {
        const char *standard_name, *units;
    } kinds[2][AXES] = {{{"projection_x_coordinate", "m"}, {"projection_y_coordinate", "m"}},
                        {{"longitude", "degrees_east"}, {"latitude", "degrees_north"}}};
    const bool geometry = is_sphere(&h->spec->grid);
    const int id = define_described(h->file, name, NC_DOUBLE, 1, &dimension, long_name,
                                    kinds[geometry][axis].units);
    put_text(h->file, id, "standard_name", kinds[geometry][axis].standard_name);
    put_text(h->file, id, "axis", axis == X ? "X" : "Y");
    return id;
}

static void define_axis(header *h, int axis, int ends)
{
    const grid_spec *const grid = &h->spec->grid;
    const axis_variables names = variables_of_axis(grid, axis);
    dataset *const file = h->file;
    const size_t cells = grid->axes[axis].cells;
    h->cells[axis] = define_dimension(file, names.centres, cells);
    const int id = define_places(h, axis, names.centres, h->cells[axis],
                                 !is_sphere(grid) ? "cell centre"
                                 : axis == X      ? "longitude"
                                                  : "latitude");
    put_text(file, id, "bounds", names.bounds);
    define_variable(file, names.bounds, NC_DOUBLE, 2, (int[]){h->cells[axis], ends});
    if (h->spec->output.staggered) {
        h->faces[axis] = define_dimension(file, names.faces, cells + 1);
        define_places(h, axis, names.faces, h->faces[axis], "cell face");
    }
}

static void define_topology(dataset *file, const grid_spec *grid)
{
    /* With 0 and 1 for the names of the axes. */
    static const char *const attributes[][2] = {
        {"node_dimensions", "0_face 1_face"},
        {"face_dimensions", "0: 0_face (padding: none) 1: 1_face (padding: none)"},
        {"edge1_dimensions", "0_face 1: 1_face (padding: none)"},
        {"edge2_dimensions", "0: 0_face (padding: none) 1_face"},
        {"node_coordinates", "0_face 1_face"},
        {"face_coordinates", "0 1"}};
    const int id = define_variable(file, "grid", NC_INT, 0, NULL);
    put_text(file, id, "long_name", "the staggered grid");
    put_text(file, id, "cf_role", "grid_topology");
    put_integer(file, id, "topology_dimension", 2);
    for (size_t n = 0; n < COUNT_OF(attributes); n++) {
        text value = {0};
        for (const char *c = attributes[n][1]; *c; c++) {
            const char *const name = *c == '0' || *c == '1' ? axis_name(grid, *c - '0') : NULL;
            text_append(&value, name ? name : c, name ? strlen(name) : 1);
        }
        NC_TRY(file, value.failed ? NC_ENOMEM : NC_NOERR);
        put_text(file, id, attributes[n][0], value.failed ? "" : value.chars);
        text_free(&value);
    }
}

static void define_sphere(const header *h)
{
    const int id = define_described(h->file, "cell_area", NC_DOUBLE, 2,
                                    (int[]){h->cells[Y], h->cells[X]}, "area of the cell", "m2");
    put_text(h->file, id, "standard_name", "cell_area");
    put_text(h->file, id, "grid_mapping", "crs");
    put_number(h->file, NC_GLOBAL, "radius", h->spec->grid.radius);
}

static void define_crs(dataset *file, const grid_spec *grid)
{
    const int id = define_variable(file, "crs", NC_INT, 0, NULL);
    static const cf_mapping degrees = {"latitude_longitude",
                                       {{"semi_major_axis", 1, {6378137}},
                                        {"inverse_flattening", 1, {298.257223563}},
                                        {"longitude_of_prime_meridian", 1, {0}}}};
    const cf_mapping mapping = is_sphere(grid) ? degrees : describe_mapping(grid->crs);
    if (*mapping.name) {
        put_text(file, id, "grid_mapping_name", mapping.name);
    }
    for (const struct mapping_parameter *p = mapping.parameters; p->name; p++) {
        NC_TRY(file, nc_put_att_double(file->id, id, p->name, NC_DOUBLE, p->count, p->values));
    }
    put_text(file, id, "crs_wkt", grid->crs);
    put_text(file, id, "spatial_ref", grid->crs);
}

/* CF wants an epoch even where there is no date, and then the times must stay numbers in xarray.
   xarray makes dates of any `units` with a lower-case "since", while QGIS takes any others for
   hours. So each gets its own attribute: QGIS ignores the case of the name, and takes the later
   one. */
static phrase time_units_of(const case_spec *spec)
{
    phrase epoch = iso_date(isnan(spec->start) ? 0 : spec->start);
    *strchr(epoch.chars, 'T') = ' ';
    *strchr(epoch.chars, 'Z') = '\0';
    phrase units;
    snprintf(units.chars, sizeof units.chars, "seconds since %.100s", epoch.chars);
    return units;
}

/* Zeros follow the text, which readers of NetCDF take for its end. */
static void put_case(dataset *file, const char *json, size_t room)
{
    char *const padded = calloc(room + 1, 1);
    if (padded) {
        memcpy(padded, json, strlen(json) + 1);
    }
    NC_TRY(file, padded ? nc_put_att_text(file->id, NC_GLOBAL, "case", room, padded) : NC_ENOMEM);
    free(padded);
}

void describe_run(dataset *file, const case_spec *spec)
{
    enum { SPARE_BYTES = 2048 };
    const int time = find_variable(file, "time");
    const bool dated = !isnan(spec->start);
    const phrase units = time_units_of(spec);
    if (dated) {
        put_text(file, NC_GLOBAL, "time_coverage_start", iso_date(spec->start).chars);
    }
    put_text(file, time, "long_name", "time since the start");
    put_text(file, time, "units", dated ? units.chars : UNDATED_SECONDS);
    if (!dated || NC_LOCKED(nc_inq_attid(file->id, time, "UNITS", NULL)) == NC_NOERR) {
        put_text(file, time, "UNITS", units.chars);
    }
    put_text(file, time, "standard_name", "time");
    put_text(file, time, "axis", "T");
    put_text(file, time, "calendar",
             spec->start < GREGORIAN_REFORM ? "proleptic_gregorian" : "standard");
    put_case(file, spec->json, strlen(spec->json) * 5 / 4 + SPARE_BYTES);
}

bool has_same_epoch(dataset *file, const case_spec *spec)
{
    const cf_variable time = {file->id, find_variable(file, "time")};
    lock_netcdf();
    const phrase units = cf_text(time, "units");
    unlock_netcdf(NC_NOERR);
    return strcmp(units.chars, isnan(spec->start) ? UNDATED_SECONDS : time_units_of(spec).chars) ==
           0;
}

bool restate_case(dataset *file, const case_spec *spec)
{
    size_t room = 0;
    const bool fits = NC_LOCKED(nc_inq_attlen(file->id, NC_GLOBAL, "case", &room)) == NC_NOERR &&
                      strlen(spec->json) <= room;
    if (fits) {
        put_case(file, spec->json, room);
        NC_TRY(file, nc_sync(file->id));
    }
    return fits;
}

static bool lies_within(const case_spec *nest, const case_spec *outer)
{
    const case_spec *around = nest->nest.parent;
    while (around && around != outer) {
        around = around->nest.parent;
    }
    return around;
}

/* The names of the nests within are parted by slashes, which no name has. */
static void describe_nests(dataset *file, const case_spec *spec)
{
    text names = {0};
    for (const case_spec *n = spec->nests; n < spec->nests + spec->nest_count; n++) {
        if (n->nest.name && lies_within(n, spec)) {
            text_format(&names, "%s%s", names.length ? "/" : "", n->nest.name);
        }
    }
    NC_TRY(file, names.failed ? NC_ENOMEM : NC_NOERR);
    if (names.length) {
        put_text(file, NC_GLOBAL, "nests", names.chars);
    }
    if (spec->nest.name) {
        put_text(file, NC_GLOBAL, "nest", spec->nest.name);
    }
    text_free(&names);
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
    define_own_variables(&h);
    if (staggered) {
        define_topology(file, &spec->grid);
    }
    if (is_sphere(&spec->grid)) {
        define_sphere(&h);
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
    put_number(file, NC_GLOBAL, "wet_depth", film_depth(spec));
    describe_nests(file, spec);
    describe_run(file, spec);
}
