/* The tables that the step keeps for each tile: its limits on the step, and whether it sleeps. */
#include "level/tiles.h"

#include "level/internal.h"

#include <math.h>
#include <stdlib.h>

/* A nest may lie across a periodic side, so the tiles along each side count as bordering. */
static int border_of(const level *lv, cell_block tile)
{
    const size_t reach = 2 * lv->plan.halo;
    const case_spec *const spec = lv->spec;
    bool borders = false;
    for (int side = 0; side < 2 * spec->grid.dimensions; side++) {
        const int axis = side / 2;
        const size_t gap = side % 2
                               ? spec->grid.axes[axis].cells - tile.first[axis] - tile.size[axis]
                               : tile.first[axis];
        borders =
            borders ||
            (gap < reach && (spec->sides[side] == SIDE_NEST || spec->sides[side] == SIDE_PERIODIC));
    }
    for (const case_spec *nest = spec->nests; nest < spec->nests + spec->nest_count; nest++) {
        const cell_block *const own = &nest->nest.cells;
        bool is_near = nest->nest.parent == spec;
        for (int axis = 0; axis < AXES; axis++) {
            is_near = is_near && own->first[axis] < tile.first[axis] + tile.size[axis] + reach &&
                      tile.first[axis] < own->first[axis] + own->size[axis] + reach;
        }
        borders = borders || is_near;
    }
    return is_covered(spec, tile) ? TILE_COVERED : borders ? TILE_BORDERS : TILE_APART;
}

static void mark_borders(level *lv, size_t tiles)
{
    for (size_t tile = 0; lv->spec->nest_count && tile < tiles; tile++) {
        const cl_int border = border_of(lv, cells_of_tile(lv, tile));
        if (border != TILE_APART) {
            device_fill(lv->device, lv->tile_activity, &border, sizeof border,
                        (ACTIVITY_BORDER * tiles + tile) * sizeof border, sizeof border);
        }
    }
}

void allocate_tiles(level *lv)
{
    const size_t tiles = lv->plan.tiles[X] * lv->plan.tiles[Y];
    lv->tile_limits = allocate_reals(lv, tiles * LIMITS);
    lv->tile_activity = device_allocate(lv->device, tiles * ACTIVITY_ENTRIES * sizeof(cl_int));
    mark_borders(lv, tiles);
    lv->tile_shoals = allocate_reals(lv, tiles);
    if (lv->plan.largest.shape == SHAPE_CPU) {
        lv->tile_rows = allocate_reals(lv, lv->plan.tiles[X] * lv->block.size[Y] * ROW_NOTES);
    }
}

cell_block cells_of_tile(const level *lv, size_t tile)
{
    const size_t place[AXES] = {tile % lv->plan.tiles[X], tile / lv->plan.tiles[X]};
    cell_block cells;
    for (int axis = 0; axis < AXES; axis++) {
        const size_t before = place[axis] * lv->plan.tile[axis];
        cells.first[axis] = lv->block.first[axis] + before;
        cells.size[axis] = smaller(lv->plan.tile[axis], lv->block.size[axis] - before);
    }
    return cells;
}

void level_wake(level *lv, cell_block cells)
{
    size_t first[AXES];
    size_t end[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const size_t start = lv->block.first[axis];
        const size_t low = larger(cells.first[axis], start + lv->plan.halo) - lv->plan.halo;
        const size_t high = smaller(cells.first[axis] + cells.size[axis] + lv->plan.halo,
                                    start + lv->block.size[axis]);
        if (high <= low) {
            return;
        }
        first[axis] = (low - start) / lv->plan.tile[axis];
        end[axis] = divide_up(high - start, lv->plan.tile[axis]);
    }
    const cl_int awake = 1;
    for (size_t row = first[Y]; row < end[Y]; row++) {
        const size_t tile =
            (ACTIVITY_WAKE * lv->plan.tiles[Y] + row) * lv->plan.tiles[X] + first[X];
        device_fill(lv->device, lv->tile_activity, &awake, sizeof awake, tile * sizeof awake,
                    (end[X] - first[X]) * sizeof awake);
    }
}

tile_limit greatest_limit(level *lv, int which, failure *why)
{
    const size_t tiles = lv->plan.tiles[X] * lv->plan.tiles[Y];
    double *const limits = calloc(tiles * LIMITS, sizeof *limits);
    tile_limit own = {0};
    if (limits || out_of_memory(why)) {
        read_reals(&lv->store, lv->tile_limits, limits, tiles * LIMITS);
    }
    for (size_t tile = 0; limits && tile < tiles; tile++) {
        const double value = limits[tile * LIMITS + (size_t)which];
        own = value > own.value ? (tile_limit){value, 0, tile} : own;
    }
    free(limits);
    double most = own.value;
    team_maximum(lv->team, &most, 1);
    double first = own.value == most ? -(double)lv->team->rank : -INFINITY;
    team_maximum(lv->team, &first, 1);
    return (tile_limit){most, (int)-first, own.tile};
}
