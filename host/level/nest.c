#include "level/nest.h"

#include "level/crests.h"
#include "level/halo.h"
#include "level/internal.h"
#include "level/launches.h"

#include <math.h>
#include <stdlib.h>

size_t ring_before(const case_spec *nest, int side)
{
    size_t count = 0;
    for (int earlier = 0; earlier < side; earlier++) {
        count += nest->sides[earlier] == SIDE_NEST ? nest->nest.cells.size[1 - earlier / 2] : 0;
    }
    return count;
}

static size_t lines_in_ring_cell(const case_spec *nest)
{
    return larger(nest->nest.ratio[X], nest->nest.ratio[Y]);
}

/* Among the crossings and the offers. */
static size_t entry_of_line(const case_spec *nest, int side, size_t line)
{
    const size_t ratio = nest->nest.ratio[1 - side / 2];
    return (ring_before(nest, side) + line / ratio) * lines_in_ring_cell(nest) + line % ratio;
}

/* Where the ring of the level `nest` starts among a level's crossings. With the count of levels,
   it is the number of those. */
static size_t first_crossing(const case_spec *spec, size_t nest)
{
    size_t first = ring_before(spec, SIDES) * lines_in_ring_cell(spec);
    for (const case_spec *other = spec->nests; other < spec->nests + nest - 1; other++) {
        first += other->nest.parent == spec ? ring_before(other, SIDES) : 0;
    }
    return first;
}

/* The cell of the grid that a ghost repeats, or -1 beyond an edge. */
static long own_cell(const case_spec *spec, int axis, long i)
{
    const long cells = (long)spec->grid.axes[axis].cells;
    const int kind = spec->sides[2 * axis + (i > 0)];
    if (i >= 0 && i < cells) {
        return i;
    }
    if (kind == SIDE_PERIODIC && cells > 0) {
        return (i % cells + cells) % cells;
    }
    return kind == SIDE_NEST ? -1 : (i > 0) * (cells - 1);
}

static double ghost_cover(const case_spec *spec, const long place[AXES], const long own[AXES])
{
    const int axis = own[X] < 0 ? X : Y;
    const bool is_first = place[axis] == -1 || place[axis] == (long)spec->grid.axes[axis].cells;
    if (!is_first || own[1 - axis] < 0) {
        return COVER_GHOST;
    }
    return COVER_EDGE +
           (double)entry_of_line(spec, 2 * axis + (place[axis] > 0), (size_t)own[1 - axis]);
}

static double cover_by(const case_spec *nest, const long own[AXES])
{
    const case_spec *const parent = nest->nest.parent;
    const cell_block *const cells = &nest->nest.cells;
    const size_t inner[AXES] = {(size_t)own[X] - cells->first[X], (size_t)own[Y] - cells->first[Y]};
    for (int side = 0; side < SIDES; side++) {
        const int axis = side / 2;
        const long ring = (long)cells->first[axis] + (side % 2 ? (long)cells->size[axis] : -1);
        if (inner[1 - axis] < cells->size[1 - axis] && nest->sides[side] == SIDE_NEST &&
            own[axis] == own_cell(parent, axis, ring)) {
            return -1 - (double)(first_crossing(parent, nest->nest.index) +
                                 ring_before(nest, side) + inner[1 - axis]);
        }
    }
    return inner[X] < cells->size[X] && inner[Y] < cells->size[Y] ? COVER_NEST : COVER_NONE;
}

static double cover_at(const case_spec *spec, const long place[AXES])
{
    const long own[AXES] = {own_cell(spec, X, place[X]), own_cell(spec, Y, place[Y])};
    if (own[X] < 0 || own[Y] < 0) {
        return ghost_cover(spec, place, own);
    }
    double found = COVER_NONE;
    for (const case_spec *nest = spec->nests;
         found == COVER_NONE && nest < spec->nests + spec->nest_count; nest++) {
        found = nest->nest.parent == spec ? cover_by(nest, own) : COVER_NONE;
    }
    return found;
}

static bool load_cover(level *lv, failure *why)
{
    const launch_plan *const p = &lv->plan;
    const size_t width = lv->block.size[X] + 2 * p->halo;
    double *const row = malloc(width * sizeof *row);
    lv->edge.cover = device_allocate(lv->device, p->field_bytes);
    for (size_t j = 0; row && j < lv->block.size[Y] + 2 * p->halo_rows; j++) {
        for (size_t i = 0; i < width; i++) {
            row[i] = cover_at(lv->spec,
                              (long[AXES]){(long)(lv->block.first[X] + i) - (long)p->halo,
                                           (long)(lv->block.first[Y] + j) - (long)p->halo_rows});
        }
        narrow_reals(&lv->store, row, width);
        const size_t bytes = width * p->real_bytes;
        device_write_rows(lv->device, lv->edge.cover,
                          (device_rows){(j * p->pitch + ROW_PADDING - p->halo) * p->real_bytes,
                                        bytes, 1, p->pitch * p->real_bytes, bytes},
                          row);
    }
    free(row);
    return row || out_of_memory(why);
}

static size_t covered_count(const case_spec *nest)
{
    return nest->nest.cells.size[X] * nest->nest.cells.size[Y];
}

static size_t means_count(const case_spec *nest)
{
    return covered_count(nest) * MEAN_SLOTS_WITH(nest->tracer_count, nest->output.map_count) +
           ring_before(nest, SIDES) * EDGE_SLOTS + 1;
}

static bool load_crests(level *lv, failure *why)
{
    const case_spec *const spec = lv->spec;
    const size_t lines = first_crossing(spec, 1);
    double *const offers =
        calloc(lines * (OFFER_SLOTS_WITH(lv->spec->tracer_count) + 1) + 1, sizeof *offers);
    if (!offers) {
        return out_of_memory(why);
    }
    double *const crests = offers + lines * OFFER_SLOTS_WITH(lv->spec->tracer_count);
    for (int side = 0; side < SIDES; side++) {
        const bool is_found =
            lv->side_kinds[side] == SIDE_NEST && find_crests(spec, side, crests, why);
        for (size_t n = 0; is_found && n < spec->grid.axes[1 - side / 2].cells; n++) {
            offers[entry_of_line(spec, side, n) * OFFER_SLOTS_WITH(lv->spec->tracer_count) +
                   OFFER_CREST] = crests[n];
        }
    }
    write_reals(&lv->store, lv->edge.offers, offers,
                larger(lines * OFFER_SLOTS_WITH(lv->spec->tracer_count), 1));
    free(offers);
    return all_well(why);
}

bool allocate_edges(level *lv, failure *why)
{
    const case_spec *const spec = lv->spec;
    if (spec->nest_count == 0) {
        return true;
    }
    lv->edge.crossings = allocate_reals(lv, first_crossing(spec, spec->nest_count + 1) *
                                                CROSSING_SLOTS_WITH(lv->spec->tracer_count));
    if (lv->parent) {
        const size_t lines = first_crossing(spec, 1);
        const size_t ring = ring_before(spec, SIDES) * RING_SLOTS_WITH(lv->spec->tracer_count);
        lv->edge.offers = allocate_reals(lv, lines * OFFER_SLOTS_WITH(lv->spec->tracer_count));
        lv->edge.ring = allocate_reals(lv, ring);
        lv->edge.means = allocate_reals(lv, means_count(spec));
        if (lv->exchange || lv->parent->exchange) {
            lv->edge.message = arena_allocate(
                &lv->memory,
                larger(larger(ring, lines * CROSSING_SLOTS_WITH(lv->spec->tracer_count)),
                       means_count(spec)),
                sizeof(double), why);
        }
    }
    return all_well(why) && load_cover(lv, why) &&
           (!lv->parent || !lv->parent->spec->subgrid || load_crests(lv, why));
}

/* Whether nothing but its parent's water can set it in motion. */
static bool may_rest(const case_spec *spec)
{
    bool may = !(spec->physics.hooks & (HOOK_STIR | HOOK_WET | HOOK_SOURCE | HOOK_DIFFUSION)) &&
               !has_maps_in_time(spec) && !has_mouths(flows_of(spec), spec->nest.index);
    for (size_t n = 0; n < spec->physics.slot_count; n++) {
        may = may && spec->physics.slots[n].pace <= PACE_STEADY;
    }
    for (size_t n = 0; n < spec->segment_count * SIDE_INPUTS; n++) {
        may = may && spec->segments[n / SIDE_INPUTS].inputs[n % SIDE_INPUTS].pace == PACE_ABSENT;
    }
    return may;
}

void describe_nest(const level *lv, double row[NEST_SLOTS])
{
    const case_spec *const spec = lv->spec;
    row[NEST_PARENT] = (double)spec->nest.parent->nest.index;
    row[NEST_MAY_REST] = may_rest(spec);
    row[NEST_WAKE_HEIGHT] = spec->nest.wake_height;
    for (int axis = 0; axis < AXES; axis++) {
        row[NEST_FIRST + axis] = (double)spec->nest.cells.first[axis];
        row[NEST_CELLS + axis] = (double)spec->nest.cells.size[axis];
        row[NEST_RATIO + axis] = (double)spec->nest.ratio[axis];
        row[NEST_WRAPS + axis] = spec->sides[2 * (size_t)axis] == SIDE_PERIODIC;
    }
    for (int side = 0; side <= SIDES; side++) {
        row[NEST_RING + side] = (double)ring_before(spec, side);
    }
}

/* Each rank of `holder` has filled in its own part of a table of the nest, and zeros. */
static void join_table(level *lv, const level *holder, cl_mem table, size_t count)
{
    if (holder->exchange && count > 0) {
        sum_over_ranks(lv, holder->team, table, lv->edge.message, count);
    }
}

void level_open_edge(level *lv, int when)
{
    const size_t ring = ring_before(lv->spec, SIDES);
    launch_read_ring(lv, when, ring, first_crossing(lv->parent->spec, lv->spec->nest.index));
    join_table(lv, lv->parent, lv->edge.ring, ring * RING_SLOTS_WITH(lv->spec->tracer_count));
    launch_open_edge(lv, when);
}

void level_turn_edge(level *lv)
{
    join_table(lv, lv, lv->edge.crossings,
               first_crossing(lv->spec, 1) * CROSSING_SLOTS_WITH(lv->spec->tracer_count));
    launch_turn_edge(lv);
}

/* A table must not be joined twice, so here ranks wait to learn whether it has been filled anew. */
static bool is_closing(level *lv)
{
    double rows[MAX_LEVELS * NEST_SLOTS];
    read_reals(&lv->store, lv->family, rows, (lv->spec->nest.index + 1) * NEST_SLOTS);
    double *const closing = &rows[lv->spec->nest.index * NEST_SLOTS + NEST_CLOSING];
    team_maximum(lv->team, closing, 1);
    return *closing != 0;
}

bool level_close_edge(level *lv, int when, bool has_stepped)
{
    const size_t items = covered_count(lv->spec) + ring_before(lv->spec, SIDES);
    if (when == IN_STEP) {
        launch_tick(lv, newest_state(lv), TICK_CLOSE, 0);
        if (lv->exchange && !is_closing(lv)) {
            return false;
        }
    }
    if (has_stepped) {
        launch_average(lv, when, items);
        join_table(lv, lv, lv->edge.means, means_count(lv->spec));
    }
    if (when != AT_RESTART) {
        launch_feed_back(lv, when, items + 1);
        share_state(lv->parent, newest_state(lv->parent));
    }
    return true;
}

/* By the lesser of the last two rises, which is of second order where the flow is smooth. */
static void extend_along(level *lv, int axis, double *faces)
{
    cell_block line = lv->block;
    const size_t count = line.size[1 - axis];
    line.first[axis] += line.size[axis];
    line.size[axis] = 1;
    for (size_t back = 1; back <= 3; back++) {
        cell_block earlier = line;
        earlier.first[axis] -= back;
        read_cells(&lv->store, buffer_of(lv, FLOW_X + axis), earlier, faces + (back - 1) * count,
                   line.size[X]);
    }
    for (size_t n = 0; n < count; n++) {
        const double last = faces[n] - faces[count + n];
        const double before = faces[count + n] - faces[2 * count + n];
        faces[n] += last * before > 0 ? copysign(fmin(fabs(last), fabs(before)), last) : 0;
    }
    write_cells(&lv->store, buffer_of(lv, FLOW_X + axis), line, faces, line.size[X]);
}

void level_extend_flow(level *lv, failure *why)
{
    double *const faces = calloc(3 * larger(lv->block.size[X], lv->block.size[Y]), sizeof *faces);
    for (int axis = 0; (faces || out_of_memory(why)) && axis < AXES; axis++) {
        if (lv->side_kinds[2 * axis + 1] == SIDE_NEST) {
            extend_along(lv, axis, faces);
        }
    }
    free(faces);
}
