/* The arguments of each kernel, in the order of its declaration in kernels/. */
#include "level/launches.h"

#include "level/internal.h"

static void pass_state(launch *l, const level *lv, int state)
{
    pass_buffers(l, lv->states[state], count_state(lv->spec));
}

/* Passes STEP_PARAMETERS. */
static launch begin_on_cells(level *lv, int kernel, int state)
{
    launch l = begin_launch(lv->device, lv->kernels[kernel]);
    pass_state(&l, lv, state);
    pass_buffer(&l, lv->bottom);
    pass_buffer(&l, lv->tables);
    pass_buffers(&l, lv->metrics, AXES);
    pass_buffer(&l, lv->numbers_buffer);
    pass_buffer(&l, lv->clock);
    pass_count(&l, lv->block.size[X]);
    pass_count(&l, lv->block.size[Y]);
    pass_count(&l, lv->plan.pitch);
    return l;
}

static void pass_slots(launch *l, const level *lv, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        if (has_own_field(&lv->spec->physics.slots[n])) {
            pass_buffers(l, forcing_fields(lv->forcing, n), 2);
        }
    }
}

static void pass_own_maps(launch *l, const level *lv)
{
    pass_buffers(l, lv->maps + MAP_OWN, lv->spec->output.map_count);
}

static void run_items(const level *lv, launch *l, size_t count)
{
    run_groups(l, divide_up(larger(count, 1), lv->small_group), 1, lv->small_group);
}

void launch_step(level *lv, int from, int tiles)
{
    launch l = begin_on_cells(lv, KERNEL_STEP, from);
    pass_state(&l, lv, 1 - from);
    pass_buffer(&l, lv->tile_limits);
    pass_buffer(&l, lv->tile_activity);
    pass_buffer(&l, lv->tile_shoals);
    pass_buffer(&l, lv->tile_rows);
    pass_count(&l, lv->plan.tile[X]);
    pass_count(&l, lv->plan.tile[Y]);
    pass_int(&l, tiles);
    pass_buffer(&l, lv->budget.buffer);
    pass_buffer(&l, lv->edge.cover);
    pass_buffer(&l, lv->edge.offers);
    pass_buffer(&l, lv->edge.crossings);
    pass_buffer(&l, lv->transects.cells);
    pass_buffer(&l, lv->transects.face_flows);
    pass_buffer(&l, lv->links.mouth_cells);
    pass_buffers(&l, lv->maps, MAP_SOURCE_TRACER + lv->spec->tracer_count);
    pass_own_maps(&l, lv);
    pass_slots(&l, lv, lv->spec->physics.step_slots);
    run_groups(&l, lv->plan.tiles[X], lv->plan.tiles[Y], lv->plan.group_size);
}

void launch_evaluate(level *lv, int state, evaluation wanted, cl_mem values)
{
    const size_t *const size = lv->block.size;
    launch l = begin_on_cells(lv, KERNEL_EVALUATE, state);
    pass_count(&l, wanted.formula);
    pass_int(&l, wanted.on_rim);
    pass_int(&l, wanted.has_ghosts);
    pass_buffer(&l, values);
    pass_slots(&l, lv, lv->spec->physics.slot_count);
    run_items(lv, &l, wanted.on_rim ? 2 * (size[X] + size[Y]) : size[X] * size[Y]);
}

void launch_roughness(level *lv, int state)
{
    const int index = find_slot(&lv->spec->physics, INPUT_MANNING);
    const term_slot *const slot = index < 0 ? NULL : &lv->spec->physics.slots[index];
    if (slot && slot->pace == PACE_FORMULA && lv->kernels[KERNEL_EVALUATE]) {
        launch_evaluate(lv, state, (evaluation){(size_t)slot->formula, .on_rim = true},
                        forcing_fields(lv->forcing, (size_t)index)[0]);
    }
}

/* Passes the block's size and its sides. A uniform field is one row high, and is its own
   neighbour. */
static void pass_frame(const level *lv, launch *l, bool uniform)
{
    pass_count(l, lv->block.size[X]);
    pass_count(l, uniform ? 1 : lv->block.size[Y]);
    pass_count(l, lv->plan.pitch);
    for (int side = 0; side < SIDES; side++) {
        const int kind = lv->side_kinds[side];
        pass_int(l, uniform && kind == SIDE_NEIGHBOUR ? SIDE_PERIODIC : kind);
    }
}

static launch begin_on_block(level *lv, int kernel)
{
    launch l = begin_launch(lv->device, lv->kernels[kernel]);
    pass_frame(lv, &l, false);
    pass_buffer(&l, lv->bottom);
    pass_buffer(&l, lv->tables);
    pass_buffers(&l, lv->metrics, AXES);
    pass_buffer(&l, lv->numbers_buffer);
    pass_buffer(&l, forcing_lines(lv->forcing));
    pass_buffer(&l, lv->sections.buffer);
    return l;
}

static void pass_slot(const level *lv, launch *l, shared_input input)
{
    const int slot = lv->forcing ? find_slot(&lv->spec->physics, input) : -1;
    pass_buffers(l, slot < 0 ? (const cl_mem[2]){NULL} : forcing_fields(lv->forcing, (size_t)slot),
                 2);
    pass_int(l, slot_numbers(slot));
}

static void pass_member(launch *l, const level *lv)
{
    pass_buffer(l, lv->family);
    pass_count(l, lv->spec->nest.index);
}

static void pass_flows(launch *l, const level *lv)
{
    pass_buffer(l, lv->links.table);
    pass_buffer(l, lv->transects.table);
    pass_buffer(l, lv->transects.face_flows);
    pass_count(l, flows_of(lv->spec)->section_count);
    pass_count(l, flows_of(lv->spec)->link_count);
    pass_count(l, lv->transects.face_count);
    pass_buffer(l, lv->flow_log.buffer);
    pass_buffer(l, lv->links.mouth_cells);
    pass_buffer(l, lv->links.shifts);
}

void launch_tick(level *lv, int newest, int purpose, size_t due)
{
    launch l = begin_on_block(lv, KERNEL_TICK);
    pass_int(&l, purpose);
    pass_buffer(&l, lv->clock);
    pass_buffer(&l, lv->exchange ? lv->block_limits : lv->tile_limits);
    pass_count(&l, lv->exchange ? 1 : lv->plan.tiles[X] * lv->plan.tiles[Y]);
    size_t curve_count = 0;
    pass_buffer(&l, forcing_curves(lv->forcing, &curve_count));
    pass_count(&l, curve_count);
    pass_state(&l, lv, purpose == TICK_SAMPLE ? newest : 1 - newest);
    pass_buffer(&l, lv->gauges.probes);
    pass_count(&l, lv->spec->output.gauge_count);
    pass_buffer(&l, lv->gauges.log);
    pass_buffers(&l, lv->exchange ? (const cl_mem[FIRST_TRACER]){NULL} : lv->states[newest],
                 FIRST_TRACER);
    pass_slot(lv, &l, INPUT_MANNING);
    pass_member(&l, lv);
    pass_count(&l, due);
    pass_flows(&l, lv);
    run_groups(&l, 1, 1, lv->clock_group);
}

void launch_reduce(level *lv)
{
    launch l = begin_launch(lv->device, lv->kernels[KERNEL_REDUCE]);
    pass_buffer(&l, lv->tile_limits);
    pass_count(&l, lv->plan.tiles[X] * lv->plan.tiles[Y]);
    pass_buffer(&l, lv->block_limits);
    run_groups(&l, 1, 1, lv->clock_group);
}

void launch_sections(level *lv, int state)
{
    launch l = begin_on_block(lv, KERNEL_SECTIONS);
    pass_buffers(&l, lv->states[state], FIRST_TRACER);
    pass_slot(lv, &l, INPUT_MANNING);
    run_groups(&l, 1, 1, lv->clock_group);
}

static void run_on_lines(const level *lv, launch *l)
{
    const size_t lines = lv->plan.halo_rows
                             ? larger(lv->block.size[X], lv->block.size[Y]) + 2 * lv->plan.halo_rows
                             : 1;
    run_groups(l, divide_up(lines, LINES_IN_A_GROUP), 1,
               smaller(lv->clock_group, LINES_IN_A_GROUP));
}

void launch_fill_state(level *lv, int state, bool remember)
{
    launch l = begin_on_block(lv, KERNEL_FILL_STATE);
    pass_state(&l, lv, state);
    pass_buffers(&l, lv->states[1 - state] + FLOW_X, AXES);
    pass_buffer(&l, lv->clock);
    pass_buffers(&l, lv->outsides, AXES);
    pass_int(&l, state);
    pass_int(&l, remember);
    pass_slot(lv, &l, INPUT_CORIOLIS);
    pass_slot(lv, &l, INPUT_AIR_HEAD);
    pass_slot(lv, &l, INPUT_MANNING);
    pass_slot(lv, &l, INPUT_QUADRATIC_DRAG);
    run_on_lines(lv, &l);
}

void launch_fill_field(level *lv, cl_mem field, ghost_rule rule)
{
    launch l = begin_launch(lv->device, lv->kernels[KERNEL_FILL_FIELD]);
    pass_frame(lv, &l, rule.one_row);
    pass_buffer(&l, field);
    pass_int(&l, rule.signs[X]);
    pass_int(&l, rule.signs[Y]);
    run_on_lines(lv, &l);
}

void launch_pack_halo(level *lv, const cl_mem *fields, size_t field_count, cl_mem places,
                      size_t count, cl_mem packed, bool unpack)
{
    launch l = begin_launch(lv->device, lv->kernels[KERNEL_PACK_HALO]);
    for (size_t n = 0; n < count_state(lv->spec); n++) {
        pass_buffer(&l, n < field_count ? fields[n] : NULL);
    }
    pass_count(&l, field_count);
    pass_buffer(&l, places);
    pass_count(&l, count);
    pass_buffer(&l, packed);
    pass_int(&l, unpack);
    run_items(lv, &l, count);
}

void launch_read_ring(level *nest, int when, size_t items, size_t first_crossing)
{
    level *const parent = nest->parent;
    const int newest = newest_state(parent);
    launch l = begin_on_block(parent, KERNEL_READ_RING);
    pass_state(&l, parent, when == IN_STEP ? 1 - newest : newest);
    pass_state(&l, parent, newest);
    pass_buffer(&l, parent->clock);
    pass_member(&l, nest);
    pass_int(&l, when);
    pass_buffer(&l, nest->edge.ring);
    pass_buffer(&l, parent->edge.crossings);
    pass_count(&l, first_crossing);
    pass_buffers(&l, parent->maps + MAP_SOURCE_HEAT, 2 + parent->spec->tracer_count);
    pass_slot(parent, &l, INPUT_AIR_HEAD);
    run_items(parent, &l, items);
}

static launch begin_on_state(level *lv, int kernel)
{
    launch l = begin_on_block(lv, kernel);
    pass_state(&l, lv, newest_state(lv));
    return l;
}

static launch begin_on_edge(level *nest, int kernel)
{
    launch l = begin_on_state(nest, kernel);
    pass_buffer(&l, nest->clock);
    pass_member(&l, nest);
    pass_buffer(&l, nest->edge.ring);
    pass_buffer(&l, nest->edge.crossings);
    pass_buffer(&l, nest->edge.offers);
    return l;
}

void launch_open_edge(level *nest, int when)
{
    launch l = begin_on_edge(nest, KERNEL_OPEN_EDGE);
    pass_buffer(&l, nest->parent->clock);
    pass_int(&l, when);
    pass_buffer(&l, nest->edge.means);
    run_groups(&l, 1, 1, nest->clock_group);
}

void launch_turn_edge(level *nest)
{
    launch l = begin_on_edge(nest, KERNEL_TURN_EDGE);
    pass_buffer(&l, nest->transects.face_flows);
    run_groups(&l, 1, 1, nest->clock_group);
}

void launch_average(level *nest, int when, size_t items)
{
    launch l = begin_on_state(nest, KERNEL_AVERAGE);
    pass_member(&l, nest);
    pass_int(&l, when);
    pass_buffer(&l, nest->edge.means);
    pass_buffer(&l, nest->edge.offers);
    pass_buffers(&l, nest->maps, MAP_FIRST_SURFACE);
    pass_own_maps(&l, nest);
    run_items(nest, &l, items);
}

static void pass_tiles(launch *l, const level *lv)
{
    pass_buffer(l, lv->tile_activity);
    for (int n = 0; n < 2 * AXES; n++) {
        pass_count(l, (n < AXES ? lv->plan.tile : lv->plan.tiles)[n % AXES]);
    }
}

void launch_feed_back(level *nest, int when, size_t items)
{
    level *const parent = nest->parent;
    launch l = begin_on_state(parent, KERNEL_FEED_BACK);
    pass_member(&l, nest);
    pass_int(&l, when);
    pass_buffer(&l, nest->edge.ring);
    pass_buffer(&l, nest->edge.means);
    pass_tiles(&l, parent);
    pass_buffers(&l, parent->maps, MAP_FIRST_SURFACE);
    pass_own_maps(&l, parent);
    pass_buffers(&l, parent->maps + MAP_SOURCE_HEAT, 1);
    pass_buffers(&l, parent->maps + MAP_SOURCE_TRACER, parent->spec->tracer_count);
    run_items(parent, &l, items);
}

static launch begin_on_mouths(const level *home, const touch_list *touched, int kernel)
{
    launch l = begin_on_state(touched->level, kernel);
    pass_buffer(&l, touched->buffer);
    pass_count(&l, touched->count);
    pass_buffer(&l, home->links.mouths);
    return l;
}

void launch_read_mouths(level *home, const touch_list *touched, bool counts)
{
    launch l = begin_on_mouths(home, touched, KERNEL_READ_MOUTHS);
    pass_int(&l, counts);
    run_items(touched->level, &l, touched->count);
}

void launch_move_water(level *home)
{
    launch l = begin_launch(home->device, home->kernels[KERNEL_MOVE_WATER]);
    pass_buffer(&l, home->links.table);
    pass_count(&l, flows_of(home->spec)->link_count);
    pass_count(&l, home->spec->nest.index);
    pass_buffer(&l, home->links.code);
    pass_buffer(&l, home->links.mouths);
    pass_buffer(&l, home->numbers_buffer);
    pass_buffer(&l, home->clock);
    run_items(home, &l, flows_of(home->spec)->link_count);
}

void launch_write_mouths(level *home, const touch_list *touched)
{
    launch l = begin_on_mouths(home, touched, KERNEL_WRITE_MOUTHS);
    pass_buffer(&l, home->links.table);
    pass_buffer(&l, home->clock);
    pass_buffer(&l, touched->level == home ? home->links.shifts : NULL);
    pass_tiles(&l, touched->level);
    run_items(touched->level, &l, touched->count);
}
