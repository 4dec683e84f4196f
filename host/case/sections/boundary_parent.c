/* The key `parent`: one-way nesting, with a coarser run's result as the boundary condition. */
#include "base/limits.h"
#include "case/sections/sections.h"
#include "data/files/netcdf_lock.h"
#include "data/raster/cf_file.h"
#include "field/locator.h"

#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

static bool find_solution(node n, const char **path)
{
    case_spec *const spec = n.reader->spec;
    struct stat about;
    if (!read_path(n, path)) {
        return false;
    }
    if (stat(*path, &about) == 0 && S_ISDIR(about.st_mode)) {
        *path = arena_format(&spec->memory, n.reader->why, "%s/solution.nc", *path);
    }
    return *path && note_input(spec, (input_file){.key = n.key, .path = *path}, n.reader->why) &&
           (stat(*path, &about) == 0 ||
            refuse_key(n, "there is no result at %s; run the parent first", *path));
}

static bool read_header(node n, const char *path, parent_spec *parent, bool *has_degrees)
{
    failure *const why = n.reader->why;
    arena scratch = {0};
    int file = 0;
    lock_netcdf();
    if (cf_open(path, (file_image){0}, &file, why)) {
        const char *const its_case = cf_global_text(file, "case", &scratch, why);
        (void)(*its_case || refuse(why, "is no result of ripa run; for another "
                                        "model's, give \"surface\", \"u\" and \"v\""));
        parent->has_air_pressure = strstr(its_case, "\"air_pressure\":") != NULL;
        parent->has_subgrid = cf_find(file, "wet_share").id >= 0;
        *has_degrees = cf_find(file, "temperature").id >= 0;
        cf_check(nc_close(file), why);
    }
    unlock_netcdf(NC_NOERR);
    arena_free(&scratch);
    return all_well(why) || fail_within(why, "%s: %s", n.key, path);
}

static bool open_variable(node n, const char *path, const char *variable, field *f)
{
    case_spec *const spec = n.reader->spec;
    field_file *const file = arena_allocate(&spec->memory, 1, sizeof *file, n.reader->why);
    if (!file) {
        return false;
    }
    *file = (field_file){.raster = {.name = path,
                                    .variable = variable,
                                    .may_have_times = true,
                                    .companions = SIDES * SIDE_INPUTS - 1},
                         .conversion = NO_CONVERSION};
    *f = (field){.key = arena_format(&spec->memory, n.reader->why, "%s", n.key),
                 .uses = USES_X | USES_Y | USES_T,
                 .fill = NAN,
                 .raster = &file->raster,
                 .files = file,
                 .file_count = 1};
    return describe_raster(&file->raster, &spec->warnings, n.reader->why) ||
           fail_within(n.reader->why, "%s: %s", n.key, path);
}

static bool read_variable(node n, const char *path, const char *variable, field *f)
{
    return open_variable(n, path, variable, f) && read_run_records(n, f, f->files) &&
           (strcmp(variable, "surface") != 0 || note_raster(n, ELEVATION, f->files));
}

/* A raster's outer edges are only estimated, if its cells are uneven. */
static bool holds_place(const raster *r, const double place[AXES])
{
    bool holds = true;
    for (int axis = 0; axis < (r->is_profile ? 1 : AXES); axis++) {
        const grid_axis *const a = &r->axes[axis];
        const double slack = (r->nodes[axis] ? 0.25 : 0.01) * axis_width(a, 0);
        holds = holds && place[axis] >= a->low - slack && place[axis] <= a->high + slack;
    }
    return holds;
}

static bool place_lines(node n, segment_spec *segment)
{
    const grid_spec *const grid = finest_grid(n.reader->spec);
    const size_t first = segment->first * segment->parent->places_in_line;
    const size_t count = segment->count * segment->parent->places_in_line;
    const raster *const r = segment->parent->depth.raster;
    double **const places = segment->parent->places;
    for (int axis = 0; axis < AXES; axis++) {
        places[axis] =
            arena_allocate(&n.reader->spec->memory, count, sizeof(double), n.reader->why);
    }
    transform *const to_parent =
        is_elsewhere(grid, r) ? transform_open(grid->crs, r->crs.wkt, n.reader->why) : NULL;
    for (size_t k = 0; places[X] && places[Y] && all_well(n.reader->why) && k < count; k++) {
        double own[AXES];
        place_on_side(grid, segment->side, first + k, own);
        double place[AXES] = {own[X], own[Y]};
        if (to_parent) {
            transform_points(to_parent, 1, &place[X], &place[Y]);
        }
        if (r->crs.wkt && is_in_degrees(r->crs.wkt)) {
            place[X] = longitude_near(place[X], axis_middle(&r->axes[X]));
        }
        places[X][k] = place[X];
        places[Y][k] = place[Y];
        (void)(holds_place(r, place) ||
               refuse_key(n,
                          "%s does not cover the %s side at %s = %.9g, %s = %.9g: that is (%.9g, "
                          "%.9g) in the parent, which spans [%.9g, %.9g] by [%.9g, %.9g]; shrink "
                          "this grid, or widen the parent",
                          r->name, side_names[segment->side], axis_name(grid, X), own[X],
                          axis_name(grid, Y), own[Y], place[X], place[Y], r->axes[X].low,
                          r->axes[X].high, r->axes[Y].low, r->axes[Y].high));
    }
    transform_close(to_parent);
    return all_well(n.reader->why);
}

static bool find_sills_of_side(node n, segment_spec *segment)
{
    const case_spec *const spec = n.reader->spec;
    parent_spec *const parent = segment->parent;
    const side_survey *const own = spec->subgrid ? pixels_on_side(n.reader, segment->side) : NULL;
    parent->places_in_line = own && spec->grid.dimensions == 2 ? spec->subgrid : 1;
    parent->sills = own ? own->sills + segment->first * parent->places_in_line : NULL;
    return all_well(n.reader->why);
}

/* Its pixels tell on which side of a levee each place lies. */
static bool survey_parent(node n, const char *solution, segment_spec *segment)
{
    case_spec *const spec = n.reader->spec;
    parent_spec *const parent = segment->parent;
    const raster *const cells = parent->depth.raster;
    const char *const path = arena_format(&spec->memory, n.reader->why, "%.*s" PIXEL_FILE,
                                          (int)(base_name(solution) - solution), solution);
    if (!path || cells->nodes[X] || cells->nodes[Y] || access(path, F_OK) != 0) {
        return path && warn_key(n,
                                "has subgrid terrain, but uneven cells or no %s, so its water "
                                "reaches behind a levee that crosses the side",
                                PIXEL_FILE);
    }
    field bottom;
    const size_t count = segment->count * parent->places_in_line;
    parent->around = arena_allocate(&spec->memory, count, sizeof *parent->around, n.reader->why);
    if (!parent->around ||
        !note_input(spec, (input_file){.key = n.key, .path = path}, n.reader->why) ||
        !open_variable(n, path, "b", &bottom)) {
        return false;
    }
    const raster *const r = bottom.raster;
    const grid_spec pixels = {.dimensions = r->is_profile ? 1 : 2,
                              .axes = {r->axes[X], r->axes[Y]},
                              .subdivision = r->axes[X].cells / cells->axes[X].cells};
    const terrain t = {{.grid = &pixels, .bottom = &bottom}, {&bottom}, NULL, 0};
    if (pixels.subdivision < 2 || pixels.subdivision > MAX_SUBGRID ||
        r->axes[X].cells != cells->axes[X].cells * pixels_in_cell(&t, X) ||
        r->axes[Y].cells != cells->axes[Y].cells * pixels_in_cell(&t, Y)) {
        return refuse_key(n, "%s is of another grid than %s; run the parent again", path, solution);
    }
    for (size_t k = 0; k < count; k++) {
        parent->around[k] =
            surroundings_at(&t, (double[]){parent->places[X][k], parent->places[Y][k]});
    }
    return survey_surroundings(t, parent->around, count, n.reader->why);
}

bool read_parent(node n, segment_spec *segment)
{
    case_spec *const spec = n.reader->spec;
    parent_spec *const parent = segment->parent =
        arena_allocate(&spec->memory, 1, sizeof *parent, n.reader->why);
    const char *path = NULL;
    bool has_degrees = false;
    if (!parent || !find_solution(n, &path) || !read_header(n, path, parent, &has_degrees) ||
        !read_variable(n, path, "h", &parent->depth)) {
        return false;
    }
    const bool is_plane = !parent->depth.raster->is_profile;
    if (is_plane && spec->grid.dimensions == 1) {
        return refuse_key(n, "%s is 2D, but the case is 1D; give grid.y and grid.ny", path);
    }
    /* The two runs may count theta from different temperatures. */
    has_degrees = has_degrees && spec->temperature.scale != 0;
    const char *const variables[SIDE_INPUTS] = {"surface", has_degrees ? "temperature" : "theta",
                                                "u", "v"};
    for (int k = 0; k < SIDE_FLOW + 1 + is_plane; k++) {
        side_input *const input = &segment->inputs[k];
        if (!read_variable(n, path, variables[k], &input->pattern)) {
            return false;
        }
        input->pace = PACE_RECORDED;
    }
    segment->inputs[SIDE_THETA].pattern.meaning = has_degrees ? spec->temperature : NO_CONVERSION;
    find_north(n.reader, &segment->inputs[SIDE_FLOW + X].pattern,
               &segment->inputs[SIDE_FLOW + Y].pattern, false, segment->north);
    return find_sills_of_side(n, segment) && place_lines(n, segment) &&
           (!parent->has_subgrid || survey_parent(n, path, segment));
}
