/* How a grid is split into one block for each process. */
#ifndef RIPA_PARTITION_H
#define RIPA_PARTITION_H

#include "case/case.h"
#include "field/sampler.h"

typedef struct {
    size_t cells[AXES], blocks[AXES];
    size_t grain[AXES]; /* a block holds whole cells of a nest's parent */
} partition;

/* The split with the shortest seams. A block is at least a halo wide, so a small grid may use
   fewer blocks than there are processes. */
partition split_grid(const grid_spec *grid, size_t halo, int processes);

/* The same for any level. */
partition split_level(const case_spec *spec, int processes);

cell_block block_of(const partition *p, int rank);

/* The rank that lies `step` blocks away, or -1 where the grid ends. */
int neighbour_of(const partition *p, int rank, const int step[AXES], const int sides[SIDES]);

static inline int block_count(const partition *p)
{
    return (int)(p->blocks[X] * p->blocks[Y]);
}

#endif
