/* A level is one grid on a device: its state, its boundaries, its forcing and its own clock. Under
   MPI each rank holds one block of it, and all ranks make the same calls in the same order. */
#ifndef RIPA_LEVEL_LEVEL_H
#define RIPA_LEVEL_LEVEL_H

#include "case/case.h"
#include "device/device.h"
#include "device/tuning.h"
#include "level/partition.h"
#include "nest/layout.h"

typedef struct level level;

/* What a level takes from its solver. All of it must outlast the level. */
typedef struct {
    const team *team;
    device *device;
    double *datum; /* see kernels/common/state.cl; NaN until the first level has chosen it */
    level *parent; /* NULL for the base */
} level_context;

/* How far a level has come. */
typedef struct {
    long long steps;
    double time;
    double clock_time[2]; /* as the device holds it: a value and its remainder */
    double rate;          /* the state allows a step of cfl / rate */
    double least_dt;      /* below it the step has collapsed */
} level_position;

/* Of the initial state, over the whole grid. */
typedef struct {
    double bottom_low, bottom_high, theta_low, theta_high, deepest, wet_share;
    double mean_depth;            /* over the cells that hold any water */
    double uplift;                /* the greatest in size, under water */
    double open_uplift;           /* and where an `open` boundary takes it for the sea outside */
    double pixel_low, pixel_high; /* the range of the bottom on the pixels of subgrid terrain */
    double tracer_lows[MAX_TRACERS];
} initial_statistics;

/* The case as it is posed on this level's grid. */
const case_spec *level_case(const level *lv);
const partition *level_partition(const level *lv);
cell_block level_block(const level *lv);
level_position level_now(const level *lv);
initial_statistics level_statistics(const level *lv);

/* The shape and the largest tile that its step is compiled for. */
tiling level_tiling(const level *lv);

/* False on all ranks if the device or the forcing has failed on any, or `why` holds a failure. */
bool level_sound(level *lv, failure *why);

/* Allocates a level and loads its initial state. NULL on failure. The caller then builds its
   support kernels, opens its forcing, builds its step, and calls level_begin. */
level *level_create(level_context shared, const case_spec *spec, tiling wish, failure *why);
bool level_open_forcing(level *lv, failure *why);

/* Reads all the records of the run, to find what would stop it. */
bool level_inspect_forcing(level *lv, failure *why);

/* Its buffers are freed with the device. */
void level_destroy(level *lv);

#endif
