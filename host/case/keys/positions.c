/* From places as users and their files give them to the grid's coordinates. */
#include "case/keys/keys.h"

#include <math.h>

bool is_on_grid(const grid_spec *grid, double x, double y)
{
    const grid_axis *const a = grid->axes;
    return x >= a[X].low && x <= a[X].high && y >= a[Y].low && y <= a[Y].high;
}

static bool move_places(case_reader *reader, const char *crs, size_t count, double *x, double *y)
{
    if (strcmp(crs, reader->spec->grid.crs) == 0) {
        return true;
    }
    if (!reader->to_grid || strcmp(reader->to_grid_from, crs) != 0) {
        transform_close(reader->to_grid);
        reader->to_grid = transform_open(crs, reader->spec->grid.crs, reader->why);
        reader->to_grid_from = crs;
    }
    if (reader->to_grid) {
        transform_points(reader->to_grid, count, x, y);
    }
    return reader->to_grid != NULL;
}

bool settle_on_grid(node n, const char *name, double position[AXES])
{
    const grid_spec *const grid = &base_of(n.reader->spec)->grid;
    position[X] = own_x(grid, position[X]);
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        if (!(position[axis] >= a->low && position[axis] <= a->high)) {
            return refuse_key(n,
                              "%s%.200s%slies outside the grid, at %s = %.9g; move it into "
                              "[%.9g, %.9g]",
                              *name ? "\"" : "", name, *name ? "\" " : "", axis_name(grid, axis),
                              position[axis], a->low, a->high);
        }
    }
    return true;
}

bool read_place(node n, double position[AXES])
{
    const grid_spec *const grid = &base_of(n.reader->spec)->grid;
    const bool degrees = child(n, "lon").json || child(n, "lat").json;
    const char *const names[2][AXES] = {{"x", "y"}, {"lon", "lat"}};
    if (degrees && !grid->crs) {
        return refuse_key(n, "lon and lat need a georeferenced file or a \"crs\"; give x and y");
    }
    if (is_sphere(grid) && !degrees) {
        return refuse_key(n, "a place on the sphere has lon and lat; give those");
    }
    for (int axis = 0; axis < AXES; axis++) {
        const node place = child(n, names[degrees][axis]);
        if (!forbid(child(n, names[!degrees][axis]),
                    "a place takes either x and y or lon and lat") ||
            !(axis < grid->dimensions ? require(place, "its place")
                                      : forbid(place, "the case is 1D")) ||
            !read_number(place, ANY_NUMBER, &position[axis])) {
            return false;
        }
    }
    /* On a grid moved off a distorted CRS, x and y may still be in that. */
    const char *crs = is_on_grid(grid, position[X], position[Y]) ? NULL : n.reader->distorted_crs;
    crs = degrees ? DEGREES_CRS : crs;
    return !crs || move_places(n.reader, crs, 1, &position[X], &position[Y]) || blame_key(n);
}

bool read_position(node n, const char *name, double position[AXES])
{
    return read_place(n, position) && settle_on_grid(n, name, position);
}

static bool fit_globe(const shape_set *set)
{
    bool fit = true;
    for (size_t n = 0; n < vertex_count(set); n++) {
        fit = fit && fabs(vertices_of(set, X)[n]) <= 360 && fabs(vertices_of(set, Y)[n]) <= 90;
    }
    return fit;
}

/* On a projection of our own, degrees would pass for metres from the grid's middle. */
static bool check_not_degrees(node n, const char *name, const shape_set *set)
{
    const grid_spec *const grid = &n.reader->spec->grid;
    double x = vertices_of(set, X)[0];
    double y = vertices_of(set, Y)[0];
    return !fit_globe(set) || !move_places(n.reader, DEGREES_CRS, 1, &x, &y) ||
           !is_on_grid(grid, x, y) ||
           refuse_key(n,
                      "%s states no CRS, and its places look like degrees; add \"crs\": "
                      "\"EPSG:4326\" if they are, or \"crs\": \"local\" if they are the grid's own",
                      name);
}

/* The CRS of a file that states none; no WKT if it is the grid's. */
static stated_crs presumed_crs(const case_reader *reader, const shape_set *set)
{
    const stated_crs usual = reader->crs;
    const bool may_be_degrees = reader->spec->grid.crs && fit_globe(set);
    if (is_real_crs(usual.wkt) && is_in_degrees(usual.wkt)) {
        return may_be_degrees ? usual : (stated_crs){0};
    }
    if (set->presumes_degrees && may_be_degrees) {
        return (stated_crs){DEGREES_CRS, 1, 0};
    }
    return usual.wkt ? usual : (stated_crs){reader->distorted_crs, 1, 0};
}

bool move_onto_grid(node n, const char *name, shape_set *set)
{
    const grid_spec *const grid = &n.reader->spec->grid;
    stated_crs crs = set->crs.wkt ? set->crs : presumed_crs(n.reader, set);
    if (!read_crs(child(n, "crs"), &crs)) {
        return false;
    }
    set->crs = crs;
    if (!crs.wkt) {
        return !grid->crs || is_sphere(grid) || check_not_degrees(n, name, set);
    }
    /* A table's own unit has been applied, but "ft" does not tell the two feet apart. */
    const double left = set->unit > 0 ? crs.unit / set->unit : crs.unit;
    for (size_t k = 0; (set->unit == 0 || fabs(left - 1) < 1e-4) && k < vertex_count(set); k++) {
        vertices_of(set, X)[k] *= left;
        vertices_of(set, Y)[k] *= left;
    }
    if (is_real_crs(crs.wkt) && !grid->crs && is_in_degrees(crs.wkt)) {
        return refuse_key(n,
                          "%s is in degrees, but the grid has no place on the globe; give the "
                          "case a \"crs\", or this file \"crs\": \"local\"",
                          name);
    }
    return !is_real_crs(crs.wkt) || !grid->crs || same_crs(crs.wkt, grid->crs) ||
           move_places(n.reader, crs.wkt, vertex_count(set), vertices_of(set, X),
                       vertices_of(set, Y)) ||
           fail_within(n.reader->why, "%s: %s", n.key, name);
}
