/* Memory layout, tiles, and whether the case fits the device. */
#include "level/plan.h"

#include "level/internal.h"
#include "level/planes.h"
#include "subgrid/tables.h"

#include <math.h>

enum { LEAST_GPU_GROUP = 16 };

static launch_plan plan_layout(const case_spec *spec, cell_block block)
{
    launch_plan p = {.real_bytes = spec->single ? sizeof(float) : sizeof(double),
                     .halo = halo_of(spec),
                     .halo_rows = spec->grid.dimensions == 2 ? halo_of(spec) : 0};
    p.pitch = round_up(block.size[X], ROW_PADDING) + (size_t)2 * ROW_PADDING;
    p.field_bytes = p.pitch * (block.size[Y] + 2 * p.halo_rows) * p.real_bytes;
    p.table_bytes = spec->subgrid ? p.field_bytes / p.real_bytes *
                                        table_entries(pixel_roughness(spec)) * sizeof(float)
                                  : 0;
    return p;
}

double device_bytes_needed(const case_spec *spec, cell_block block)
{
    size_t fields = (size_t)(spec->nest_count > 0) + (flows_of(spec)->section_count > 0) +
                    (flows_of(spec)->link_count > 0);
    for (int n = 0; n < LEVEL_FIELDS; n++) {
        const size_t copies = n < STATE_FIELDS ? 2 : 1;
        fields += has_field(spec, n) ? copies : 0;
    }
    for (size_t n = 0; n < spec->physics.slot_count; n++) {
        fields += fields_held(spec, &spec->physics.slots[n]);
    }
    const launch_plan plan = plan_layout(spec, block);
    return (double)fields * (double)plan.field_bytes + (double)plan.table_bytes;
}

bool check_fit(const case_spec *spec, const team *team, const device_info *info, shape_kind shape,
               failure *why)
{
    const partition split = split_level(spec, team->size);
    const cell_block block = block_of(&split, team->rank % block_count(&split));
    const launch_plan plan = plan_layout(spec, block);
    const double needed = device_bytes_needed(spec, block);
    const double memory = (double)info->memory / (info->is_gpu ? 1 : team->node_size);
    /* The GPU shape counts a field's cells in 32 bits. */
    const double buffer = fmin((double)info->largest_buffer,
                               shape == SHAPE_GPU ? 0x1p32 * (double)plan.real_bytes : INFINITY);
    const size_t largest = larger(plan.field_bytes, plan.table_bytes);
    const double share = fmin(memory / needed, buffer / (double)largest);
    if (share >= 1) {
        return true;
    }
    const bool flat = spec->grid.dimensions == 1;
    const double scale = 0.98 * (flat ? share : sqrt(share));
    return fail(
        why, RIPA_NO_DEVICE,
        "%s: the grid is too large for %s: it needs at least %s of memory, in buffers of %s, and "
        "the device has %s, in buffers of up to %s. The largest grid that fits is about "
        "%.0f x %.0f; use that, single precision, or more devices through mpirun",
        spec->name, info->name, describe_bytes(needed).chars, describe_bytes((double)largest).chars,
        describe_bytes(memory).chars, describe_bytes(buffer).chars,
        floor(scale * (double)split.cells[X]), flat ? 1 : floor(scale * (double)split.cells[Y]));
}

/* A tile recomputes a margin of STEP_REACH cells, so it should be large, and its window should
   still fit the cache on a CPU and 32 KB of local memory on a GPU. The grid has no say in this, so
   that a change of its size compiles nothing. */
tiling usual_tiles(const device_info *info, shape_kind shape, bool single)
{
    const size_t real_bytes = single ? sizeof(float) : sizeof(double);
    return shape == SHAPE_GPU || (shape == SHAPE_BY_DEVICE && info->is_gpu)
               ? (tiling){SHAPE_GPU, 512 / real_bytes, 64}
               : (tiling){SHAPE_CPU, 1024 / real_bytes, 128};
}

static tiling choose_tiles(const device_info *info, tiling wish, bool single)
{
    const tiling tuned = wish.width ? wish : recall_tuning(info, single).tiles;
    return tuned.width && (wish.shape == SHAPE_BY_DEVICE || wish.shape == tuned.shape)
               ? tuned
               : usual_tiles(info, wish.shape, single);
}

const char *other_way(const device_info *info)
{
    return info->is_gpu ? "another device from `ripa devices`" : "--shape cpu";
}

/* Halves the work-group until it is within `limit`, and its window fits the device. */
static size_t fitting_group(const level *lv, size_t group, size_t limit)
{
    while (group >= LEAST_GPU_GROUP &&
           (group > limit ||
            (count_plane_rows(lv->spec).shared * (group + 1) + 1) * lv->plan.real_bytes >
                lv->device->info.local_memory)) {
        group /= 2;
    }
    return group;
}

/* Cuts the block into tiles of even size: smaller ones on a small grid, so that every compute unit
   has several. A nest is often so small that the margins would cost a CPU more. A GPU's unit holds
   several at once, and a last round that is half empty takes as long as a full one. So it gets many
   more, as long as their margins cost little. */
static void cut_tiles(level *lv)
{
    launch_plan *const p = &lv->plan;
    const cell_block block = lv->block;
    const bool on_cpu = p->largest.shape == SHAPE_CPU;
    const size_t wanted = (on_cpu && lv->parent ? 1 : 4) * lv->device->info.compute_units;
    const size_t width = on_cpu ? p->largest.width : p->largest.width - (size_t)2 * STEP_REACH;
    p->group_size = on_cpu ? 1 : p->largest.width;
    p->tiles[X] = divide_up(block.size[X], width);
    p->tile[X] =
        smaller(round_up(divide_up(block.size[X], p->tiles[X]), on_cpu ? ROW_PADDING : 8), width);
    p->tiles[X] = divide_up(block.size[X], p->tile[X]);
    const size_t several = smaller(wanted / p->tiles[X], divide_up(block.size[Y], on_cpu ? 16 : 8));
    const size_t many = on_cpu ? 0 : smaller(6 * wanted / p->tiles[X], block.size[Y] / 24);
    p->tiles[Y] =
        larger(divide_up(block.size[Y], p->largest.height), larger(larger(several, many), 1));
    p->tile[Y] = divide_up(block.size[Y], p->tiles[Y]);
    p->tiles[Y] = divide_up(block.size[Y], p->tile[Y]);
}

bool plan_launch(level *lv, tiling wish, failure *why)
{
    const device_info *const info = &lv->device->info;
    launch_plan *const p = &lv->plan;
    *p = plan_layout(lv->spec, lv->block);
    lv->store = (real_store){lv->device, lv->block, p->real_bytes, p->halo_rows, p->pitch};
    p->largest = choose_tiles(info, wish, lv->spec->single);
    if (lv->spec->grid.dimensions == 1 && p->largest.shape == SHAPE_CPU) {
        p->largest.width = 1024; /* its one row is all the work that a tile has */
    }
    p->lanes = smaller(larger(info->vector_bytes, 16), 64) / p->real_bytes;
    if (p->largest.shape == SHAPE_GPU) {
        p->lanes = 1;
        p->largest.width = fitting_group(lv, p->largest.width, info->largest_group);
        if (p->largest.width < LEAST_GPU_GROUP) {
            return fail(why, RIPA_NO_DEVICE,
                        "%s has work-groups too small for the GPU shape; use %s", info->name,
                        other_way(info));
        }
    }
    cut_tiles(lv);
    lv->small_group = smaller(info->is_gpu ? 64 : 32, info->largest_group);
    lv->clock_group = p->largest.shape == SHAPE_GPU ? smaller(MOST_PARTS, info->largest_group) : 1;
    return check_fit(lv->spec, lv->team, info, p->largest.shape, why);
}

bool shrink_step_group(level *lv, size_t limit)
{
    const size_t group = fitting_group(lv, lv->plan.group_size / 2, limit);
    if (group >= LEAST_GPU_GROUP) {
        lv->plan.largest.width = group;
        cut_tiles(lv);
    }
    return group >= LEAST_GPU_GROUP;
}

size_t loading_threads(const level *lv)
{
    const size_t cores = lv->device->info.is_gpu
                             ? larger(usable_cores() / (size_t)lv->team->node_size, 1)
                             : lv->device->info.compute_units;
    const size_t pixels = larger(lv->spec->subgrid * lv->spec->subgrid, 1);
    return smaller(smaller(cores, MAX_WORKERS),
                   divide_up(lv->block.size[X] * lv->block.size[Y] * pixels, 1 << 15));
}
