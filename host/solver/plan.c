/* Memory layout, tiles, and whether the case fits the device. */
#include "solver/parts.h"

#include <math.h>

enum { LEAST_GPU_GROUP = 16 };

bool has_open_sides(const case_spec *spec)
{
    return spec->segment_count > 0;
}

bool keeps_map(const case_spec *spec, int map)
{
    if (map >= MAP_SOURCE_HEAT) {
        return spec->physics.hooks & (map == MAP_SOURCE_HEAT ? HOOK_SOURCE : HOOK_WATER);
    }
    return map <= MAP_SPEED ? spec->output.maxima : spec->output.arrival_threshold > 0;
}

static launch_plan plan_layout(const case_spec *spec, cell_block block)
{
    launch_plan p = {.real_bytes = spec->single ? sizeof(float) : sizeof(double),
                     .halo_rows = spec->grid.dimensions == 2 ? HALO : 0};
    p.pitch = round_up(block.size[X], ROW_PADDING) + (size_t)2 * ROW_PADDING;
    p.field_bytes = p.pitch * (block.size[Y] + 2 * p.halo_rows) * p.real_bytes;
    return p;
}

double device_bytes_needed(const case_spec *spec, cell_block block)
{
    size_t fields = 2 * state_fields(spec) + 1;
    for (int map = 0; map < MAP_FIELDS; map++) {
        fields += keeps_map(spec, map);
    }
    for (size_t n = 0; n < spec->physics.slot_count; n++) {
        fields += fields_held(&spec->physics.slots[n]);
    }
    return (double)fields * (double)plan_layout(spec, block).field_bytes;
}

static bool check_fit(const solver *s, failure *why)
{
    const device_info *const info = &s->device.info;
    const double needed = device_bytes_needed(s->spec, s->block);
    const double memory = (double)info->memory / (info->is_gpu ? 1 : s->crew->node_size);
    const double share =
        fmin(memory / needed, (double)info->largest_buffer / (double)s->plan.field_bytes);
    if (share >= 1) {
        return true;
    }
    const bool flat = s->spec->grid.dimensions == 1;
    const double scale = 0.98 * (flat ? share : sqrt(share));
    return fail(why, RIPA_NO_DEVICE,
                "%s: the grid is too large for %s: it needs %s of memory, in buffers of %s, and "
                "the device has %s, in buffers of up to %s. The largest grid that fits is about "
                "%.0f x %.0f; use that, single precision, or more devices through mpirun",
                s->spec->name, info->name, describe_bytes(needed).chars,
                describe_bytes((double)s->plan.field_bytes).chars, describe_bytes(memory).chars,
                describe_bytes((double)info->largest_buffer).chars,
                floor(scale * (double)s->split.cells[X]),
                flat ? 1 : floor(scale * (double)s->split.cells[Y]));
}

/* Wide tiles stream best, but `muscl` skips more dry land with narrow ones. */
static size_t cpu_tile_width(const launch_plan *p, const case_spec *spec, cell_block block,
                             size_t wanted_tiles)
{
    if (spec->grid.dimensions == 1) {
        return 1024;
    }
    const size_t rows = divide_up(block.size[Y], p->tallest_tile);
    size_t width = (spec->scheme == SCHEME_MUSCL ? 2048U : 4096U) / p->real_bytes;
    while (width > 128 && block.size[X] / width * rows < wanted_tiles) {
        width /= 2;
    }
    return width;
}

/* A tile recomputes a margin of HALO cells, so it should be large, and its window should still fit
   the cache on a CPU and 32 KB of local memory on a GPU. */
static void plan_tiles(launch_plan *p, const device_info *info, const case_spec *spec,
                       cell_block block, size_t largest_group)
{
    const size_t wanted = info->compute_units * (p->shape == SHAPE_CPU ? 4 : 8);
    if (p->shape == SHAPE_CPU) {
        p->lanes = smaller(larger(info->vector_bytes, 16), 64) / p->real_bytes;
        p->group_size = 1;
        p->tallest_tile = 128;
        p->tile[X] = cpu_tile_width(p, spec, block, wanted);
    } else {
        p->lanes = 1;
        /* These two add rows to a window that already fills 32 KB. */
        const bool cramped =
            (spec->physics.hooks & (HOOK_MIX | HOOK_DILUTE)) && info->local_memory < 40 << 10;
        p->group_size = smaller((cramped ? 256U : 512U) / p->real_bytes, largest_group);
        p->tile[X] = p->group_size - (size_t)2 * HALO;
        p->tallest_tile = 64;
    }
    p->tiles[X] = divide_up(block.size[X], p->tile[X]);
    /* Shorter tiles on a small grid, so that every compute unit has several. */
    const size_t most = divide_up(block.size[Y], 16);
    p->tiles[Y] = larger(divide_up(block.size[Y], p->tallest_tile),
                         smaller(divide_up(wanted, p->tiles[X]), most));
    p->tile[Y] = divide_up(block.size[Y], p->tiles[Y]);
    p->tiles[Y] = divide_up(block.size[Y], p->tile[Y]);
}

bool plan_launch(solver *s, shape_kind wish, failure *why)
{
    const device_info *const info = &s->device.info;
    s->plan = plan_layout(s->spec, s->block);
    s->store =
        (real_store){&s->device, s->block, s->plan.real_bytes, s->plan.halo_rows, s->plan.pitch};
    s->plan.shape = info->is_gpu ? SHAPE_GPU : SHAPE_CPU;
    s->plan.shape = wish == SHAPE_BY_DEVICE ? s->plan.shape : wish;
    if (s->plan.shape == SHAPE_GPU && info->largest_group < LEAST_GPU_GROUP) {
        return fail(why, RIPA_NO_DEVICE,
                    "%s has work-groups too small for the GPU shape; use --shape cpu", info->name);
    }
    plan_tiles(&s->plan, info, s->spec, s->block, info->largest_group);
    s->small_group = smaller(info->is_gpu ? 64 : 32, info->largest_group);
    return check_fit(s, why);
}

bool shrink_step_group(solver *s, size_t limit)
{
    size_t group = s->plan.group_size / 2;
    while (group > limit) {
        group /= 2;
    }
    if (group >= LEAST_GPU_GROUP) {
        plan_tiles(&s->plan, &s->device.info, s->spec, s->block, group);
    }
    return group >= LEAST_GPU_GROUP;
}

size_t loading_threads(const solver *s)
{
    const size_t cores = s->device.info.is_gpu
                             ? larger(usable_cores() / (size_t)s->crew->node_size, 1)
                             : s->device.info.compute_units;
    return smaller(smaller(cores, MAX_WORKERS),
                   divide_up(s->block.size[X] * s->block.size[Y], 1 << 15));
}
