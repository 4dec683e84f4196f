#include "level/partition.h"

#include "base/machine.h"

#include <stdint.h>

partition split_grid(const grid_spec *grid, size_t halo, int processes)
{
    partition best = {{grid->axes[X].cells, grid->axes[Y].cells}, {1, 1}, {1, 1}};
    size_t shortest = SIZE_MAX;
    for (size_t count = (size_t)processes; count > 1 && shortest == SIZE_MAX; count--) {
        for (size_t across = 1; across <= count; across++) {
            const size_t down = count / across;
            const size_t seams = (across - 1) * best.cells[Y] + (down - 1) * best.cells[X];
            const bool fits = across <= larger(best.cells[X] / halo, 1) &&
                              down <= larger(best.cells[Y] / halo, 1);
            if (across * down == count && fits && seams < shortest) {
                shortest = seams;
                best.blocks[X] = across;
                best.blocks[Y] = down;
            }
        }
    }
    return best;
}

partition split_level(const case_spec *spec, int processes)
{
    if (!spec->nest.parent) {
        return split_grid(&spec->grid, halo_of(spec), processes);
    }
    const size_t *const covered = spec->nest.cells.size;
    partition split =
        split_grid(&(grid_spec){.axes = {{.cells = covered[X]}, {.cells = covered[Y]}}},
                   halo_of(spec), processes);
    for (int axis = 0; axis < AXES; axis++) {
        split.grain[axis] = spec->nest.ratio[axis];
        split.cells[axis] *= split.grain[axis];
    }
    return split;
}

static size_t place_of(const partition *p, int rank, int axis)
{
    return axis == X ? (size_t)rank % p->blocks[X] : (size_t)rank / p->blocks[X];
}

cell_block block_of(const partition *p, int rank)
{
    cell_block block;
    for (int axis = 0; axis < AXES; axis++) {
        const size_t place = place_of(p, rank, axis);
        const size_t grains = p->cells[axis] / p->grain[axis];
        block.first[axis] = place * grains / p->blocks[axis] * p->grain[axis];
        block.size[axis] =
            (place + 1) * grains / p->blocks[axis] * p->grain[axis] - block.first[axis];
    }
    return block;
}

int neighbour_of(const partition *p, int rank, const int step[AXES], const int sides[SIDES])
{
    int place[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const int blocks = (int)p->blocks[axis];
        const bool wraps = blocks > 1 && sides[axis == X ? WEST : SOUTH] == SIDE_PERIODIC;
        place[axis] = (int)place_of(p, rank, axis) + step[axis];
        place[axis] = wraps ? (place[axis] + blocks) % blocks : place[axis];
        if (place[axis] < 0 || place[axis] >= blocks) {
            return -1;
        }
    }
    return place[Y] * (int)p->blocks[X] + place[X];
}
