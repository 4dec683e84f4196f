/* A section crosses a face if it passes between the centres on the face's two sides, each of the
   finest level there. So the faces form an unbroken staircase, also over a nest's edge. */
#include "level/transects.h"

#include "level/internal.h"
#include "level/nest.h"
#include "level/transfer.h"

#include <math.h>
#include <stdlib.h>

enum { IN_RING = -1 };

typedef struct {
    size_t cell; /* j nx + i, or with IN_RING its place in the ring */
    int side;
    double width; /* negative if a flow along the axis counts against the section */
} crossed_face;

typedef struct {
    double start[AXES], end[AXES];
} segment;

static bool is_left_of(const segment *s, const double point[AXES])
{
    return (s->end[X] - s->start[X]) * (point[Y] - s->start[Y]) >
           (s->end[Y] - s->start[Y]) * (point[X] - s->start[X]);
}

/* 1 if the way crosses the segment to its right, -1 if to its left, and else 0. */
static int crossing_sign(const segment *s, const segment *way)
{
    const bool meet = is_left_of(way, s->start) != is_left_of(way, s->end);
    return meet ? is_left_of(s, way->start) - is_left_of(s, way->end) : 0;
}

/* From the centre of a cell to that of the next, of the parent's, or of the mirror image. False if
   another cell or level counts that face. */
static bool cross_face(const case_spec *spec, const size_t cell[AXES], int side, segment *way)
{
    const int axis = side / 2;
    const grid_axis *const a = &spec->grid.axes[axis];
    const bool is_outer = cell[axis] == (side % 2 ? a->cells - 1 : 0);
    const double edge = axis_edge(a, cell[axis] + (size_t)(side % 2));
    for (int k = 0; k < AXES; k++) {
        way->start[k] = way->end[k] = axis_centre(&spec->grid.axes[k], cell[k]);
    }
    if (!is_outer) {
        const bool is_counted =
            side % 2 == 0 && !is_cell_covered(spec, cell[X] - (axis == X), cell[Y] - (axis == Y));
        way->end[axis] = is_counted ? axis_centre(a, cell[axis] - 1) : edge;
        return is_counted;
    }
    way->end[axis] = 2 * edge - way->start[axis];
    for (int k = 0; spec->sides[side] == SIDE_NEST && k < AXES; k++) {
        const grid_axis *const coarse = &spec->nest.parent->grid.axes[k];
        const bool is_within = way->end[k] > coarse->low && way->end[k] < coarse->high;
        way->end[k] = is_within ? axis_centre(coarse, axis_find(coarse, way->end[k])) : way->end[k];
    }
    return !(side == EAST && circles_globe(&spec->grid));
}

static void cross_cell(const case_spec *spec, const segment *s, const size_t cell[AXES],
                       text *faces)
{
    const grid_spec *const grid = &spec->grid;
    for (int side = 0; side < 2 * grid->dimensions; side++) {
        segment way;
        const bool is_counted = cross_face(spec, cell, side, &way);
        if (grid->dimensions == 1) {
            way.start[Y] = way.end[Y] = 0.5 * (s->start[Y] + s->end[Y]);
        }
        const int sign = is_counted ? crossing_sign(s, &way) * (side % 2 ? 1 : -1) : 0;
        if (sign != 0) {
            const crossed_face face = {cell[Y] * grid->axes[X].cells + cell[X], side,
                                       sign * plane_width(grid, 1 - side / 2, cell[1 - side / 2])};
            text_append(faces, (const char *)&face, sizeof face);
        }
    }
}

/* The cells of an axis from `reach` before the lesser of two places to as many after the greater.
 */
static void find_range(const grid_axis *a, double one, double other, size_t reach, size_t range[2])
{
    range[0] = larger(axis_find(a, fmax(fmin(one, other), a->low)), reach) - reach;
    range[1] = smaller(axis_find(a, fmin(fmax(one, other), a->high)) + reach + 1, a->cells);
}

/* Of the point at y, or of the nearer end. */
static double x_at(const segment *s, double y)
{
    const double share = fmin(fmax((y - s->start[Y]) / (s->end[Y] - s->start[Y]), 0), 1);
    return s->start[X] + share * (s->end[X] - s->start[X]);
}

static void cross_level(const case_spec *spec, const segment *s, text *faces)
{
    const grid_axis *const axes = spec->grid.axes;
    const size_t reach = 2 + larger(spec->nest.ratio[X], spec->nest.ratio[Y]);
    size_t rows[2];
    find_range(&axes[Y], s->start[Y], s->end[Y], reach, rows);
    for (size_t j = rows[0]; j < rows[1]; j++) {
        const double low = j < reach ? -HUGE_VAL : axis_edge(&axes[Y], j - reach);
        const double high = j + reach >= axes[Y].cells ? HUGE_VAL : axis_edge(&axes[Y], j + reach);
        const bool is_level = s->start[Y] == s->end[Y];
        size_t columns[2];
        find_range(&axes[X], is_level ? s->start[X] : x_at(s, low),
                   is_level ? s->end[X] : x_at(s, high), reach, columns);
        for (size_t i = columns[0]; i < columns[1]; i++) {
            if (!is_cell_covered(spec, i, j)) {
                cross_cell(spec, s, (size_t[AXES]){i, j}, faces);
            }
        }
    }
}

/* A nest also passes a little water along its ring: see passed_on in kernels/nest/edge.cl. */
static void cross_ring(const case_spec *nest, const segment *s, text *faces)
{
    const cell_block cells = nest->nest.cells;
    for (int side = 0; side < SIDES; side++) {
        const int axis = side / 2;
        for (size_t n = 0; nest->sides[side] == SIDE_NEST && n + 1 < cells.size[1 - axis]; n++) {
            const grid_axis *const axes = nest->nest.parent->grid.axes;
            const size_t across = cells.first[axis] + axes[axis].cells +
                                  (side % 2 ? cells.size[axis] : 0) - (side % 2 == 0);
            segment way;
            way.start[axis] = way.end[axis] = axis_centre(&axes[axis], across % axes[axis].cells);
            way.start[1 - axis] = axis_centre(&axes[1 - axis], cells.first[1 - axis] + n);
            way.end[1 - axis] = axis_centre(&axes[1 - axis], cells.first[1 - axis] + n + 1);
            const crossed_face face = {ring_before(nest, side) + n, IN_RING,
                                       crossing_sign(s, &way)};
            text_append(faces, (const char *)&face, face.width != 0 ? sizeof face : 0);
        }
    }
}

/* A line through a centre is moved off it, by the same hair on every level. */
static void cross_section(const case_spec *spec, const section_spec *section, text *faces)
{
    const grid_spec *const whole = &base_of(spec)->grid;
    const double hair[AXES] = {0x1p-20 * axis_width(&whole->axes[X], 0),
                               0x1.3c6ef3p-21 * axis_width(&whole->axes[Y], 0)};
    const int turns = circles_globe(whole);
    for (size_t n = 0; n < section->segment_count; n++) {
        const double *const own = section->segments + n * 2 * AXES;
        for (int turn = -turns; turn <= turns; turn++) {
            const double shift = hair[X] + 360 * turn;
            const segment s = {{own[X] + shift, own[Y] + hair[Y]},
                               {own[AXES + X] + shift, own[AXES + Y] + hair[Y]}};
            cross_level(spec, &s, faces);
            cross_ring(spec, &s, faces);
        }
    }
}

/* Lists each cell once, in rising order, and returns their number. */
static size_t list_cells(const crossed_face *faces, size_t count, size_t *cells)
{
    size_t listed = 0;
    for (size_t n = 0; n < count; n++) {
        cells[listed] = faces[n].cell;
        listed += faces[n].side != IN_RING;
    }
    return sort_unique(cells, listed);
}

/* `starts` has the faces before each section, and then all. The ring's flows come first. */
static bool load_tables(level *lv, const crossed_face *faces, const size_t *starts, failure *why)
{
    const size_t sections = flows_of(lv->spec)->section_count;
    const size_t count = starts[sections];
    const size_t ring_entries = divide_up(ring_before(lv->spec, SIDES), SIDES);
    const size_t length = sections + 1 + 2 * count;
    size_t *const cells = calloc(count, sizeof *cells);
    double *const table = calloc(length, sizeof *table);
    if ((cells && table) || out_of_memory(why)) {
        const size_t cell_count = list_cells(faces, count, cells);
        lv->transects.cells = number_cells(lv, cells, cell_count, ring_entries + 1, why);
        for (size_t n = 0; n <= sections; n++) {
            table[n] = (double)(sections + 1 + 2 * starts[n]);
        }
        for (size_t n = 0; n < count; n++) {
            const size_t *const own =
                bsearch(&faces[n].cell, cells, cell_count, sizeof *cells, compare_sizes);
            table[sections + 1 + 2 * n] =
                faces[n].side == IN_RING
                    ? (double)faces[n].cell
                    : (double)((size_t)(own - cells) + ring_entries) * SIDES + faces[n].side;
            table[sections + 2 + 2 * n] = faces[n].width;
        }
        lv->transects.face_count = (ring_entries + cell_count) * SIDES;
        lv->transects.face_flows = allocate_reals(lv, lv->transects.face_count);
        lv->transects.message =
            arena_allocate(&lv->memory, lv->transects.face_count, sizeof(double), why);
        lv->transects.table = allocate_reals(lv, length);
        write_reals(&lv->store, lv->transects.table, table, length);
    }
    free(cells);
    free(table);
    return all_well(why);
}

bool load_transects(level *lv, failure *why)
{
    const flow_set *const set = flows_of(lv->spec);
    size_t *const starts = lv->transects.starts =
        arena_allocate(&lv->memory, set->section_count + 1, sizeof *starts, why);
    text faces = {0};
    for (size_t n = 0; starts && n < set->section_count && all_well(why); n++) {
        cross_section(lv->spec, &set->sections[n], &faces);
        starts[n + 1] = faces.length / sizeof(crossed_face);
        (void)(starts[n + 1] <= MAX_SECTION_FACES ||
               refuse(why, "output.sections: cross more than the limit of %d faces; keep fewer",
                      MAX_SECTION_FACES));
    }
    const bool ok =
        starts && all_well(why) && (!faces.failed || out_of_memory(why)) &&
        (faces.length == 0 || load_tables(lv, (const crossed_face *)faces.chars, starts, why));
    text_free(&faces);
    return ok;
}
