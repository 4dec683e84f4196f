/* The arguments of each kernel, in the order of its declaration in kernels/. */
#include "solver/parts.h"

static void run_items(const solver *s, launch *l, size_t items)
{
    run_groups(l, divide_up(larger(items, 1), s->small_group), 1, s->small_group);
}

void launch_step(solver *s, int from, int tiles)
{
    launch l = begin_launch(&s->device, s->kernels[KERNEL_STEP]);
    pass_buffers(&l, s->states[from], STATE_FIELDS);
    pass_buffers(&l, s->states[1 - from], STATE_FIELDS);
    pass_buffer(&l, s->bottom);
    pass_buffers(&l, s->metrics, AXES);
    pass_buffer(&l, s->numbers_buffer);
    pass_buffer(&l, s->clock);
    pass_buffer(&l, s->tile_limits);
    pass_buffer(&l, s->tile_dry_steps);
    pass_buffer(&l, s->tile_shoals);
    pass_buffer(&l, s->tile_rows);
    pass_count(&l, s->block.size[X]);
    pass_count(&l, s->block.size[Y]);
    pass_count(&l, s->plan.pitch);
    pass_count(&l, s->plan.tile[X]);
    pass_count(&l, s->plan.tile[Y]);
    pass_int(&l, tiles);
    pass_buffers(&l, s->maps, MAP_FIELDS);
    pass_buffer(&l, s->ledger.buffer);
    for (size_t n = 0; n < s->spec->physics.slot_count; n++) {
        if (s->spec->physics.slots[n].pace != PACE_ABSENT) {
            pass_buffers(&l, forcing_fields(s->forcing, n), 2);
        }
    }
    run_groups(&l, s->plan.tiles[X], s->plan.tiles[Y], s->plan.group_size);
}

void launch_tick(solver *s, bool go_on)
{
    launch l = begin_launch(&s->device, s->kernels[KERNEL_TICK]);
    pass_buffer(&l, s->exchange ? s->block_limits : s->tile_limits);
    pass_count(&l, s->exchange ? 1 : s->plan.tiles[X] * s->plan.tiles[Y]);
    pass_buffer(&l, s->clock);
    pass_buffer(&l, s->numbers_buffer);
    size_t curve_count = 0;
    pass_buffer(&l, forcing_curves(s->forcing, &curve_count));
    pass_count(&l, curve_count);
    pass_int(&l, go_on);
    pass_buffer(&l, s->sections.buffer);
    run_items(s, &l, 1);
}

void launch_reduce(solver *s)
{
    launch l = begin_launch(&s->device, s->kernels[KERNEL_REDUCE]);
    pass_buffer(&l, s->tile_limits);
    pass_count(&l, s->plan.tiles[X] * s->plan.tiles[Y]);
    pass_buffer(&l, s->block_limits);
    run_items(s, &l, 1);
}

/* Returns the number of lines. A uniform field is one row high, and is its own neighbour. */
static size_t pass_lines(const solver *s, launch *l, int axis, bool uniform)
{
    const size_t cells[AXES] = {s->block.size[X], uniform ? 1 : s->block.size[Y]};
    const size_t lines = cells[1 - axis] + 2 * s->plan.halo_rows;
    pass_int(l, axis);
    for (int side = 2 * axis; side < 2 * axis + 2; side++) {
        pass_int(l, uniform && s->side_kinds[side] == SIDE_NEIGHBOUR ? SIDE_PERIODIC
                                                                     : s->side_kinds[side]);
    }
    pass_count(l, cells[axis]);
    pass_count(l, lines);
    pass_count(l, s->plan.pitch);
    return lines;
}

static void pass_slot(const solver *s, launch *l, const char *symbol)
{
    const int slot = s->forcing ? find_slot(&s->spec->physics, symbol) : -1;
    pass_buffers(l, slot < 0 ? (const cl_mem[2]){NULL} : forcing_fields(s->forcing, (size_t)slot),
                 2);
    pass_int(l, slot_numbers(slot));
}

void launch_fill_state(solver *s, int state, int axis, bool remember)
{
    launch l = begin_launch(&s->device, s->kernels[KERNEL_FILL_STATE]);
    pass_buffers(&l, s->states[state], FLOW_X);
    pass_buffer(&l, s->states[state][FLOW_X + axis]);
    pass_buffer(&l, s->states[state][FLOW_Y - axis]);
    const size_t lines = pass_lines(s, &l, axis, false);
    pass_buffer(&l, s->bottom);
    pass_buffers(&l, s->metrics, AXES);
    pass_count(&l, s->block.size[Y]);
    pass_buffer(&l, s->numbers_buffer);
    pass_buffer(&l, s->clock);
    pass_buffer(&l, s->outsides[axis]);
    pass_int(&l, remember);
    pass_buffer(&l, s->states[1 - state][FLOW_X + axis]);
    pass_int(&l, s->side_kinds[axis == X ? SOUTH : WEST]);
    pass_int(&l, s->side_kinds[axis == X ? NORTH : EAST]);
    pass_buffer(&l, forcing_lines(s->forcing));
    pass_buffer(&l, s->sections.buffer);
    pass_slot(s, &l, "CORIOLIS");
    pass_slot(s, &l, "AIR_HEAD");
    pass_slot(s, &l, "MANNING");
    pass_slot(s, &l, "QUADRATIC_DRAG");
    run_items(s, &l, lines);
}

void launch_sections(solver *s, int state)
{
    if (!s->sections.buffer) {
        return;
    }
    const size_t rows = rows_along_sides(&s->spec->grid);
    launch l = begin_launch(&s->device, s->kernels[KERNEL_SECTIONS]);
    pass_buffers(&l, s->states[state], FLOW_X);
    pass_buffer(&l, s->bottom);
    pass_count(&l, s->block.size[X]);
    pass_count(&l, s->block.size[Y]);
    pass_count(&l, s->plan.pitch);
    pass_buffers(&l, s->metrics, AXES);
    pass_buffer(&l, s->numbers_buffer);
    pass_buffer(&l, forcing_lines(s->forcing));
    pass_count(&l, s->forcing ? rows : 0);
    pass_buffer(&l, s->sections.buffer);
    pass_slot(s, &l, "MANNING");
    run_items(s, &l, rows);
}

void launch_totals(solver *s)
{
    if (s->sections.buffer) {
        launch l = begin_launch(&s->device, s->kernels[KERNEL_TOTALS]);
        pass_buffer(&l, s->numbers_buffer);
        pass_buffer(&l, s->sections.buffer);
        run_items(s, &l, s->spec->segment_count);
    }
}

void launch_fill_field(solver *s, cl_mem field, int axis, int sign, bool uniform)
{
    launch l = begin_launch(&s->device, s->kernels[KERNEL_FILL_FIELD]);
    pass_buffer(&l, field);
    const size_t lines = pass_lines(s, &l, axis, uniform);
    pass_int(&l, sign);
    run_items(s, &l, lines);
}

void launch_strips(solver *s, const cl_mem *fields, size_t field_count, cl_mem places, size_t count,
                   cl_mem parcel, bool unpack)
{
    launch l = begin_launch(&s->device, s->kernels[KERNEL_STRIPS]);
    for (size_t n = 0; n < STATE_FIELDS; n++) {
        pass_buffer(&l, n < field_count ? fields[n] : NULL);
    }
    pass_count(&l, field_count);
    pass_buffer(&l, places);
    pass_count(&l, count);
    pass_buffer(&l, parcel);
    pass_int(&l, unpack);
    run_items(s, &l, count);
}

void launch_gauges(solver *s, int state, bool even_if_idle)
{
    if (!s->gauges.probes) {
        return;
    }
    launch l = begin_launch(&s->device, s->kernels[KERNEL_GAUGES]);
    pass_buffers(&l, s->states[state], STATE_FIELDS);
    pass_buffer(&l, s->bottom);
    pass_count(&l, s->plan.pitch);
    pass_buffer(&l, s->numbers_buffer);
    pass_buffer(&l, s->clock);
    pass_buffer(&l, s->gauges.probes);
    pass_count(&l, s->spec->output.gauge_count);
    pass_buffer(&l, s->gauges.log);
    pass_int(&l, even_if_idle);
    run_items(s, &l, s->spec->output.gauge_count);
}
