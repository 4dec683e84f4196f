/* The key `boundary`: the boundary condition of each side, and of each of its segments. */
#include "case/sections/sections.h"

#define PLACE_KEYS "type", "range", "lon", "lat"
#define THETA_KEYS "theta", "temperature"
#define ENTERING_KEYS THETA_KEYS, "tracers"

static const char *const *keys_of(int kind)
{
    static const char *const keys[][13] = {
        [SIDE_WALL] = {PLACE_KEYS},
        [SIDE_PERIODIC] = {"type"},
        [SIDE_OPEN] = {PLACE_KEYS, ENTERING_KEYS, "surface", "u", "v", "parent"},
        [SIDE_LEVEL] = {PLACE_KEYS, ENTERING_KEYS, "value", "rating"},
        [SIDE_WAVE] = {PLACE_KEYS, ENTERING_KEYS, "value"},
        [SIDE_DISCHARGE] = {PLACE_KEYS, ENTERING_KEYS, "value", "total"},
        [SIDE_OUTFLOW] = {PLACE_KEYS, "slope"}};
    return keys[kind];
}

/* Where a line meets a side. A levee may cut a cell of subgrid terrain, so that counts where its
   water is. */
static void place_line(case_reader *reader, int side, size_t line, double place[AXES])
{
    const case_spec *const spec = reader->spec;
    const side_survey *const pixels =
        spec->subgrid && all_well(reader->why) ? pixels_on_side(reader, side) : NULL;
    place_on_side(finest_grid(spec), side, pixels ? pixels->lowest[line] : line, place);
}

/* Takes the lines that lie in the range, or else the one that the range lies on. */
static bool choose_lines(node n, int degrees_axis, const double ends[2], segment_spec *segment)
{
    const grid_spec *const grid = &n.reader->spec->grid;
    const int along = 1 - segment->side / 2;
    const grid_axis *const a = &grid->axes[along];
    transform *const to_degrees = degrees_axis >= 0 && !is_sphere(grid)
                                      ? transform_open(grid->crs, DEGREES_CRS, n.reader->why)
                                      : NULL;
    const double middle = 0.5 * (ends[0] + ends[1]);
    size_t taken = 0;
    segment->count = 0;
    for (size_t line = 0; line < a->cells; line++) {
        double place[AXES];
        place_line(n.reader, segment->side, line, place);
        if (to_degrees) {
            transform_points(to_degrees, 1, &place[X], &place[Y]);
        }
        place[X] = to_degrees || is_sphere(grid) ? longitude_near(place[X], middle) : place[X];
        const double at = place[degrees_axis >= 0 ? degrees_axis : along];
        if (at >= ends[0] && at < ends[1]) {
            segment->first = segment->count ? segment->first : line;
            taken++;
            segment->count = line + 1 - segment->first;
        }
    }
    transform_close(to_degrees);
    const bool is_own = degrees_axis < 0 || (is_sphere(grid) && degrees_axis == along);
    const double own = along == X ? own_x(grid, middle) : middle;
    if (segment->count == 0 && is_own && own >= a->low && own <= a->high) {
        segment->first = axis_find(a, own);
        taken = segment->count = 1;
    }
    if (is_sphere(grid) && taken < segment->count) {
        return refuse_key(
            n, "crosses the grid's seam at lon = %.9g; split it there in two segments", a->low);
    }
    return all_well(n.reader->why) &&
           (segment->count > 0 || n.reader->spec->nest.parent ||
            refuse_key(n,
                       "[%.9g, %.9g] misses the %s side, where %s runs from %.9g to %.9g; move it",
                       ends[0], ends[1], side_names[segment->side], axis_name(grid, along), a->low,
                       a->high));
}

static bool warn_of_ties(node n, const grid_axis *a, const double ends[2])
{
    return axis_centre(a, axis_find(a, ends[0])) != ends[0] ||
           axis_centre(a, axis_find(a, ends[1])) != ends[1] ||
           warn_key(
               n,
               "both ends lie on cells' centres, so the segment stands half a cell toward %.9g; "
               "put them on the cells' edges",
               ends[0]);
}

static bool read_extent(node n, segment_spec *segment)
{
    const grid_spec *const grid = &n.reader->spec->grid;
    const char *const names[] = {"range", "lon", "lat"};
    bool given = false;
    segment->count = grid->axes[1 - segment->side / 2].cells;
    for (int which = 0; which < (int)COUNT_OF(names); which++) {
        const node range = child(n, names[which]);
        const double *ends = NULL;
        size_t count = 0;
        if (!range.json) {
            continue;
        }
        if (given || grid->dimensions == 1 || (which > 0 && !grid->crs)) {
            return forbid(range, given                   ? "a segment has one range"
                                 : grid->dimensions == 1 ? "a 1D side has no length"
                                                         : "the grid has no place on the globe");
        }
        given = read_ascending(range, read_number, &ends, &count) &&
                (count == 2 || refuse_key(range, "must be two ends, as in [100, 250]")) &&
                choose_lines(range, which - 1, ends, segment) &&
                (which > 0 || n.reader->spec->subgrid ||
                 warn_of_ties(range, &grid->axes[1 - segment->side / 2], ends));
        if (!given) {
            return false;
        }
    }
    return true;
}

static bool read_outflow(node n, segment_spec *segment)
{
    const physics_spec *const physics = &n.reader->spec->physics;
    const node slope = child(n, "slope");
    return read_number(slope, POSITIVE, &segment->slope) &&
           (!slope.json || find_slot(physics, INPUT_MANNING) >= 0 ||
            find_slot(physics, INPUT_QUADRATIC_DRAG) >= 0 ||
            refuse_key(slope, "a normal depth needs friction; give physics.manning, or remove this "
                              "key for a free fall"));
}

/* A surface current, taken for the whole depth, pumps a deep sea up by metres. */
static bool warn_of_one_level(node n, const raster *r)
{
    for (size_t k = 0; r && k < r->selection_count; k++) {
        const selection *const s = &r->selections[k];
        if (s->index != MEAN_OF_ALL &&
            (strcasestr(s->dimension, "dep") ||
             is_among(s->dimension, WORDS("z", "lev", "level", "zlev", "s_rho")))) {
            return warn_key(n,
                            "the current at one level of %s is taken for the whole depth, which "
                            "may carry far too much; \"select\": {\"%s\": \"mean\"} averages it",
                            r->name, s->dimension);
        }
    }
    return true;
}

static bool read_outside(node n, segment_spec *segment)
{
    side_input *const flow = &segment->inputs[SIDE_FLOW];
    if (child(n, "parent").json) {
        return forbid(first_given(n, WORDS(THETA_KEYS, "surface", "u", "v")),
                      "the parent already sets it") &&
               read_parent(child(n, "parent"), segment);
    }
    const bool ok = read_side_input(child(n, "surface"), ELEVATION, &segment->inputs[SIDE_VALUE]) &&
                    read_side_input(child(n, "u"), CURRENT, &flow[X]) &&
                    read_side_input(child(n, "v"), CURRENT, &flow[Y]) &&
                    check_plane(n.reader, &flow[Y].pattern);
    if (ok) {
        find_north(n.reader, &flow[X].pattern, &flow[Y].pattern, false, segment->north);
    }
    return ok && warn_of_one_level(n, first_raster(&flow[flow[X].pattern.key ? X : Y].pattern));
}

static double length_of(const grid_spec *grid, const segment_spec *segment)
{
    const int axis = 1 - segment->side / 2;
    const grid_axis *const along = &grid->axes[axis];
    double place[AXES];
    place_on_side(grid, segment->side, segment->first, place);
    return metres_in_unit(grid, axis, place[Y]) *
           (segment->count == along->cells ? along->high - along->low
                                           : axis_edge(along, segment->first + segment->count) -
                                                 axis_edge(along, segment->first));
}

static bool read_prescribed(node n, segment_spec *segment)
{
    side_input *const input = &segment->inputs[SIDE_VALUE];
    const node value = child(n, "value");
    const node total = child(n, "total");
    if (child(n, "rating").json) {
        return forbid(first_given(n, WORDS("value", ENTERING_KEYS)),
                      "\"rating\" sets the level, and lets no water in") &&
               read_rating(child(n, "rating"), segment);
    }
    if (total.json) {
        segment->kind = SIDE_TOTAL;
        return forbid(value, "\"total\" already sets the flow") &&
               read_side_series(total, IN_UNITS("m3/s"), input);
    }
    return require(value, holds_level(segment)
                              ? "a series, as in {\"type\": \"level\", \"value\": 0.5}"
                              : "a series in m2/s, or a \"total\" in m3/s") &&
           read_side_input(value,
                           holds_level(segment)
                               ? ELEVATION
                               : (quantity){.units = "m2/s", .width = segment->length},
                           input);
}

/* A nest has its part of a parent's segment. A total discharge is shared out on one level, and so
   must not lie astride an edge. */
static bool inherit_segment(node n, segment_spec *segment)
{
    const nest_place *const place = &n.reader->spec->nest;
    const segment_spec *whole = place->parent->segments;
    const segment_spec *const end = whole + place->parent->segment_count;
    while (whole < end && (whole->side != segment->side || strcmp(whole->key, segment->key) != 0)) {
        whole++;
    }
    const size_t first = place->cells.first[1 - segment->side / 2];
    const size_t last = first + place->cells.size[1 - segment->side / 2];
    if (whole == end || whole->first >= last || whole->first + whole->count <= first) {
        *segment = (segment_spec){.key = segment->key, .kind = SIDE_WALL, .side = segment->side};
        return true;
    }
    if (whole->first >= first && whole->first + whole->count <= last) {
        return true;
    }
    segment->length = whole->length;
    return whole->kind != SIDE_TOTAL ||
           refuse_key(n, "its total discharge would lie astride the edge; let the nest hold all of "
                         "it, keep the nest further off, or give the segment a narrower range");
}

static bool read_segment(node n, segment_spec *segment)
{
    const scheme_kind scheme = n.reader->spec->scheme;
    const bool in_full = cJSON_IsObject(n.json);
    const node type = in_full ? child(n, "type") : n;
    segment->key = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.key);
    if ((in_full && !require(type, "the type of boundary condition")) ||
        !read_choice(type, side_kind_names, &segment->kind) ||
        (in_full && !read_object(n, keys_of(segment->kind))) || !read_extent(n, segment)) {
        return false;
    }
    segment->length = length_of(&n.reader->spec->grid, segment);
    if (segment->kind >= SIDE_OPEN && n.reader->spec->nest.parent && !inherit_segment(n, segment)) {
        return false;
    }
    segment->kind = segment->count > 0 ? segment->kind : SIDE_WALL;
    if (segment->kind < SIDE_OPEN) {
        return true;
    }
    if (scheme != SCHEME_MUSCL) {
        return refuse_key(
            n,
            "the scheme %s takes wall and periodic boundary conditions only; use the scheme muscl",
            scheme_names[scheme]);
    }
    if (segment->kind == SIDE_OUTFLOW) {
        return read_outflow(n, segment);
    }
    return (segment->kind == SIDE_OPEN ? read_outside : read_prescribed)(n, segment) &&
           read_side_theta(n, &segment->inputs[SIDE_THETA]) &&
           read_entering_tracers(child(n, "tracers"), &segment->tracers);
}

static bool check_apart(node n, const segment_spec *first, const segment_spec *own)
{
    for (const segment_spec *other = first; other < own; other++) {
        if (other->first < own->first + own->count && own->first < other->first + other->count) {
            return refuse_key(n, "overlaps %s; give each segment a \"range\" of its own cells",
                              other->key);
        }
    }
    return true;
}

/* Walls stay among the segments until the whole side is checked. */
static bool read_side(node n, int side)
{
    case_spec *const spec = n.reader->spec;
    segment_spec *const first = spec->segments + spec->segment_count;
    const size_t count = count_entries(n);
    if (spec->segment_count + count > MAX_SEGMENTS) {
        return refuse_key(n, "the boundary conditions have more than the limit of %d segments",
                          MAX_SEGMENTS);
    }
    for (node entry = first_entry(n); entry.json; entry = next_entry(n, entry)) {
        segment_spec *const own = &first[entry.index];
        *own = (segment_spec){.side = side};
        if (!read_segment(entry, own) || !check_apart(entry, first, own)) {
            return false;
        }
    }
    for (size_t k = 0; k < count; k++) {
        if (first[k].kind == SIDE_PERIODIC) {
            spec->sides[side] = SIDE_PERIODIC;
        } else if (first[k].kind != SIDE_WALL) {
            spec->sides[side] = SIDE_SEGMENTED;
            spec->segments[spec->segment_count++] = first[k];
        }
    }
    return true;
}

/* A band round the globe has no west or east side, so "all" means the other two. */
static bool read_sphere_side(node own, node for_all, int side)
{
    case_spec *const spec = own.reader->spec;
    const bool closes = side / 2 == X && circles_globe(&spec->grid);
    const node n = own.json || closes ? own : for_all;
    spec->sides[side] = closes && !own.json ? SIDE_PERIODIC : SIDE_WALL;
    if (!read_side(n, side)) {
        return false;
    }
    if (spec->sides[side] != SIDE_PERIODIC) {
        return !closes || forbid(n, "a grid of 360 degrees goes round the globe");
    }
    return side / 2 == X || refuse_key(n, "a sphere does not repeat from south to north; give "
                                          "those sides a wall or an open boundary condition");
}

/* An error in "all" must not pass just because every side is named. */
static bool check_unused(node boundary, node for_all)
{
    case_spec *const spec = boundary.reader->spec;
    for (int side = 0; side < 2 * spec->grid.dimensions; side++) {
        if (!child(boundary, side_names[side]).json) {
            return true;
        }
    }
    const bool ok = read_side(for_all, WEST);
    spec->sides[WEST] = SIDE_WALL;
    spec->segment_count = 0;
    return ok;
}

bool read_boundary(node boundary)
{
    case_spec *const spec = boundary.reader->spec;
    const bool by_side = cJSON_IsObject(boundary.json) && !child(boundary, "type").json;
    const node for_all = by_side ? child(boundary, "all") : boundary;
    spec->segments =
        arena_allocate(&spec->memory, MAX_SEGMENTS, sizeof *spec->segments, boundary.reader->why);
    if (!spec->segments || (by_side && !read_object(boundary, boundary_keys)) ||
        !(spec->nest.parent || check_unused(boundary, for_all))) {
        return false;
    }
    for (int side = 0; side < SIDES; side++) {
        const node n = child(boundary, side_names[side]);
        if (spec->sides[side] == SIDE_NEST) {
            continue;
        }
        spec->sides[side] = SIDE_WALL;
        if (!(is_sphere(&spec->grid) ? read_sphere_side(n, for_all, side)
              : side < 2 * spec->grid.dimensions
                  ? read_side(n.json ? n : for_all, side)
                  : forbid(n,
                           "a 1D case has boundary conditions on the west and east sides only"))) {
            return false;
        }
        if (side % 2 && !spec->nest.parent &&
            (spec->sides[side] == SIDE_PERIODIC) != (spec->sides[side - 1] == SIDE_PERIODIC)) {
            return refuse_key(
                boundary,
                "only one of %s and %s is periodic; give both that boundary condition, or neither",
                side_names[side - 1], side_names[side]);
        }
    }
    return true;
}
