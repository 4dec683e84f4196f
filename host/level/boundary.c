/* The tables of the open boundaries, and what they need to know of the initial state. */
#include "level/boundary.h"

#include "level/internal.h"
#include "level/transfer.h"

#include <math.h>
#include <stdlib.h>

void find_sides(level *lv)
{
    for (int side = 0; side < SIDES; side++) {
        int step[AXES] = {0};
        step[side / 2] = side % 2 ? 1 : -1;
        const bool shared = neighbour_of(&lv->split, lv->team->rank, step, lv->spec->sides) >= 0;
        lv->side_kinds[side] = shared ? SIDE_NEIGHBOUR : lv->spec->sides[side];
    }
}

static size_t outside_count(const level *lv, int axis)
{
    return (lv->block.size[1 - axis] + 2 * lv->plan.halo) * 2 *
           OUTSIDE_SLOTS_WITH(lv->spec->tracer_count);
}

/* The rating curves follow the rows of the cross-sections. */
static void load_sections(level *lv, size_t rows, failure *why)
{
    const segment_spec *const segments = lv->spec->segments;
    size_t length = lv->sections.count = rows * SECTION_SLOTS;
    for (size_t n = 0; n < lv->spec->segment_count; n++) {
        lv->numbers[segment_numbers(n) + SEGMENT_RATING] = (double)length;
        lv->numbers[segment_numbers(n) + SEGMENT_RATING_POINTS] = (double)segments[n].rating_points;
        length += 2 * segments[n].rating_points;
    }
    double *const table = calloc(length + 1, sizeof *table);
    lv->sections.buffer = allocate_reals(lv, length);
    for (size_t n = 0; table && n < lv->spec->segment_count; n++) {
        if (segments[n].rating) {
            memcpy(table + (size_t)lv->numbers[segment_numbers(n) + SEGMENT_RATING],
                   segments[n].rating, 2 * segments[n].rating_points * sizeof *table);
        }
    }
    if (table || out_of_memory(why)) {
        write_reals(&lv->store, lv->sections.buffer, table, length);
    }
    free(table);
}

bool allocate_sides(level *lv, failure *why)
{
    const size_t rows = rows_along_sides(&lv->spec->grid);
    if (has_open_sides(lv->spec)) {
        lv->side_starts = arena_allocate(&lv->memory, rows, sizeof *lv->side_starts, why);
        for (int axis = 0; axis < lv->spec->grid.dimensions; axis++) {
            lv->outsides[axis] = allocate_reals(lv, outside_count(lv, axis));
        }
    }
    for (size_t n = 0; n < lv->spec->segment_count && !lv->sections.count; n++) {
        if (lv->spec->segments[n].kind == SIDE_TOTAL) {
            load_sections(lv, rows, why);
        }
    }
    return all_well(why);
}

/* The cells of this block that touch one of its sides. */
static cell_block cells_along(const level *lv, int side)
{
    cell_block cells = lv->block;
    cells.first[side / 2] += side % 2 ? cells.size[side / 2] - 1 : 0;
    cells.size[side / 2] = 1;
    return cells;
}

static void read_own_lines(level *lv, int side)
{
    const int along = 1 - side / 2;
    line_start *const found = lv->side_starts + first_row_of(&lv->spec->grid, side);
    for (size_t done = 0; lv->side_kinds[side] == SIDE_SEGMENTED && done < lv->block.size[along];
         done += SAMPLER_RUN) {
        water_column water[SAMPLER_RUN];
        double bottom[SAMPLER_RUN];
        cell_block cells = cells_along(lv, side);
        cells.first[along] += done;
        cells.size[along] = smaller(SAMPLER_RUN, cells.size[along] - done);
        read_water(lv, cells, water, bottom);
        for (size_t n = 0; n < cells.size[along]; n++) {
            found[cells.first[along] + n] =
                (line_start){bottom[n], water[n].h, water[n].surface, water[n].theta};
        }
    }
}

static void describe_segment(level *lv, size_t index)
{
    const segment_spec *const segment = &lv->spec->segments[index];
    const grid_spec *const grid = &lv->spec->grid;
    const int axis = segment->side / 2;
    const size_t last = segment->side % 2 ? grid->axes[axis].cells - 1 : 0;
    const size_t row = segment_row(grid, segment);
    double floor = INFINITY;
    double rest = INFINITY;
    for (const line_start *l = lv->side_starts + row; l < lv->side_starts + row + segment->count;
         l++) {
        floor = fmin(floor, l->bed);
        rest = l->h > lv->spec->dry_depth ? fmin(rest, l->surface) : rest;
        lv->numbers[NUMBER_HOTTEST] = fmax(lv->numbers[NUMBER_HOTTEST], l->theta);
    }
    double *const own = lv->numbers + segment_numbers(index);
    own[SEGMENT_KIND] = segment->kind;
    own[SEGMENT_SIDE] = segment->side;
    own[SEGMENT_ROW] = (double)row;
    own[SEGMENT_LINES] = (double)segment->count;
    own[SEGMENT_INV_SIZE] = 1 / least_width(grid, axis, last, segment->first, segment->count);
    own[SEGMENT_REST] = isfinite(rest) ? rest : floor;
    own[SEGMENT_FLOOR] = holds_level(segment) ? floor : 0;
    own[SEGMENT_BREADTH] = 1;
    own[SEGMENT_SLOPE] = segment->slope;
    own[SEGMENT_INVERTED_BAROMETER] = segment->parent && segment->parent->has_air_pressure;
    own[SEGMENT_WEIGHED] = segment->parent != NULL;
    for (int input = 0; input < SIDE_INPUTS; input++) {
        own[SEGMENT_PACE + input] = segment->inputs[input].pace;
    }
}

void read_initial_sides(level *lv)
{
    const size_t rows = rows_along_sides(&lv->spec->grid);
    if (!lv->side_starts) {
        return;
    }
    memset(lv->side_starts, 0, rows * sizeof *lv->side_starts);
    for (int side = 0; side < SIDES; side++) {
        read_own_lines(lv, side);
    }
    team_sum(lv->team, &lv->side_starts->bed, rows * sizeof *lv->side_starts / sizeof(double));
    lv->numbers[NUMBER_HOTTEST] = 0;
    for (size_t n = 0; n < lv->spec->segment_count; n++) {
        describe_segment(lv, n);
    }
}

void raise_outsides(level *lv, double rise, failure *why)
{
    for (int axis = 0; rise != 0 && axis < AXES && lv->outsides[axis]; axis++) {
        const size_t count = outside_count(lv, axis);
        double *const outside = malloc(count * sizeof *outside);
        if (!outside) {
            (void)out_of_memory(why);
            return;
        }
        read_reals(&lv->store, lv->outsides[axis], outside, count);
        for (size_t n = OUTSIDE_SURFACE; n < count;
             n += OUTSIDE_SLOTS_WITH(lv->spec->tracer_count)) {
            outside[n] += rise;
        }
        write_reals(&lv->store, lv->outsides[axis], outside, count);
        free(outside);
    }
}

/* Votes for the inverted barometer, less those against. Faces vote where the air pressure has a
   gradient. If it has none anywhere, the cells' votes decide. */
typedef struct {
    double faces, cells;
    bool any_face;
} poll;

static double vote(double surface, double head)
{
    return fabs(surface + head) < 0.1 * fabs(head) ? 1 : -1;
}

static void poll_band(const band *b, const double *heads, poll *p)
{
    const size_t width = b->spec->grid.axes[X].cells;
    const double noise = b->spec->single ? 1e-5 : 1e-11;
    for (size_t n = 0; n < b->rows * width; n++) {
        const size_t cell[AXES] = {n % width, n / width};
        const water_column own = water_in(b, cell[X], cell[Y]);
        const bool wet = own.h > b->spec->dry_depth;
        p->cells += wet ? vote(own.surface, heads[n] / own.theta) : 0;
        for (int axis = 0; wet && axis < AXES; axis++) {
            const size_t back = cell[axis] > 0;
            const water_column low =
                water_in(b, cell[X] - (axis == X ? back : 0), cell[Y] - (axis == Y ? back : 0));
            const double climb = heads[n] - heads[n - back * (axis == X ? 1 : width)];
            if (low.h > b->spec->dry_depth && fabs(climb) > noise * (1 + fabs(heads[n]))) {
                p->faces += vote(own.surface - low.surface, climb / own.theta);
                p->any_face = true;
            }
        }
    }
}

void detect_inverted_barometer(level *lv, failure *why)
{
    const int slot = find_slot(&lv->spec->physics, INPUT_AIR_HEAD);
    const size_t width = lv->split.cells[X];
    if (slot < 0 || !has_open_sides(lv->spec)) {
        return;
    }
    poll p = {0};
    for (size_t first = 0; first < lv->split.cells[Y]; first += rows_per_band(width)) {
        band *const b = gather_band(lv, first, why);
        double *const heads = gather_forcing(lv, slot, first, why);
        if (b && heads) {
            poll_band(b, heads, &p);
        }
        free(b);
        free(heads);
    }
    lv->numbers[NUMBER_INVERTED_BAROMETER] = (p.any_face ? p.faces : p.cells) > 0;
    team_broadcast(lv->team, 0, &lv->numbers[NUMBER_INVERTED_BAROMETER], sizeof(double));
}
