/* What a level holds. Outside this folder only host/solver may look, to compile a level's kernels
   and to warn of its state. */
#ifndef RIPA_LEVEL_INTERNAL_H
#define RIPA_LEVEL_INTERNAL_H

#include "base/limits.h"
#include "base/machine.h"
#include "forcing/forcing.h"
#include "level/level.h"
#include "level/state.h"
#include "subgrid/storage.h"

/* How a block lies in memory and how work-groups cover it. */
typedef struct {
    tiling largest; /* the step is compiled for these tiles, and takes any smaller */
    size_t real_bytes, lanes, group_size;
    size_t halo, halo_rows, pitch, field_bytes, table_bytes;
    size_t tile[AXES], tiles[AXES];
} launch_plan;

enum {
    KERNEL_STEP,
    KERNEL_EVALUATE,
    KERNEL_FILL_STATE,
    KERNEL_FILL_FIELD,
    KERNEL_PACK_HALO,
    KERNEL_TICK,
    KERNEL_REDUCE,
    KERNEL_SECTIONS,
    KERNEL_READ_RING,
    KERNEL_FEED_BACK,
    KERNEL_AVERAGE,
    KERNEL_OPEN_EDGE,
    KERNEL_TURN_EDGE,
    KERNEL_READ_MOUTHS,
    KERNEL_MOVE_WATER,
    KERNEL_WRITE_MOUTHS,
    KERNELS
};

/* The cells of one level that the links of one home touch: see TOUCH_CELL. */
typedef struct touch_list {
    level *level;
    cl_mem buffer;
    size_t count;
} touch_list;

/* A buffer that the case has no use for is NULL. */
struct level {
    const team *team; /* these four are given: see level_context */
    device *device;
    double *datum;
    level *parent;
    const case_spec *spec;
    arena memory;

    /* This rank's block, and how kernels are launched on it. */
    partition split;
    cell_block block;
    launch_plan plan;
    real_store store;
    cl_kernel kernels[KERNELS];
    size_t clock_group; /* work-items that share a tick */
    size_t small_group; /* of the kernels whose work-items share nothing */

    /* A step reads one copy of the state and writes the other. */
    cl_mem states[2][STATE_FIELDS];
    int current;
    cl_mem bottom, metrics[AXES], maps[MAP_FIELDS], evaluated;
    cl_mem tile_limits, tile_activity, tile_shoals, tile_rows, block_limits;
    cl_mem numbers_buffer;
    double numbers[NUMBERS]; /* with surfaces as elevations: see write_numbers */
    initial_statistics start;

    /* See terrain.c. */
    cl_mem tables;
    storage *storages;

    /* See clock.c. */
    cl_mem clock;
    level_position now;
    size_t enqueued;        /* steps of the batch under way */
    double inflow_rate;     /* of the water about to enter */
    double time_resolution; /* for formulas in time; no longer than the first step */
    double fall_time;    /* sqrt(dx / g) of the narrowest cell: a time scale that needs no water */
    bool lacked_forcing; /* the last batch ran out of curves before its first step */

    /* The boundary. */
    int side_kinds[SIDES];     /* of the block */
    cl_mem outsides[AXES];     /* the state beyond the open sides: see OUTSIDE_SLOTS */
    line_start *side_starts;   /* along the sides of the whole grid; NULL if all are closed */
    struct exchange *exchange; /* NULL on one process */

    /* The table of kernels/boundary/sections.cl, if some segment has a total discharge. */
    struct {
        cl_mem buffer;
        size_t count;
    } sections;

    /* See nest.c, and kernels/nest/layout.h. The first is the same buffer on all levels. */
    cl_mem family;
    struct {
        cl_mem cover, crossings, offers, ring, means;
        double *message; /* room for any of those tables, under MPI */
    } edge;

    /* See links.c. */
    struct {
        cl_mem table, code; /* the same on all levels */
        double *rows;       /* of that table, on the base */

        cl_mem mouth_cells,
            shifts; /* a field that numbers the cells of narrow mouths, and theirs */
        size_t *marked, marked_count;

        cl_mem mouths; /* from here on, of the links whose home this is */
        double *message;
        size_t mouth_count, touched_levels;
        touch_list *touches;
        const team *team; /* that adds up the mouths; NULL if each rank has them whole */
    } links;

    /* See transects.c. `starts` has the faces before each section. */
    struct {
        cl_mem cells, table, face_flows;
        size_t face_count, *starts;
        double *message;
    } transects;

    /* Of the last batch: see LOG_TIME. */
    struct {
        cl_mem buffer;
        size_t rows;
        double *values;
    } flow_log;

    forcing *forcing;
    struct step_limits *step_limits;

    struct {
        cl_mem probes, log;
        size_t capacity, rows;
        double *samples;
    } gauges;

    /* See budget.c. `whole` has `count` values, of the whole grid. */
    struct {
        cl_mem buffer;
        size_t count;
        double *whole, *own;
    } budget;
};

static inline bool has_open_sides(const case_spec *spec)
{
    return spec->segment_count > 0;
}

static inline bool has_ratings(const case_spec *spec)
{
    bool any = false;
    for (size_t n = 0; n < spec->segment_count; n++) {
        any = any || spec->segments[n].rating;
    }
    return any;
}

/* The copy of the state that the steps enqueued so far end in. */
static inline int newest_state(const level *lv)
{
    return (lv->current + (int)(lv->enqueued % 2)) % 2;
}

static inline cl_mem allocate_reals(level *lv, size_t count)
{
    return device_allocate(lv->device, count * lv->plan.real_bytes);
}

/* `which` is an index of state.h. */
static inline cl_mem buffer_of(const level *lv, int which)
{
    if (which < STATE_FIELDS) {
        return lv->states[lv->current][which];
    }
    return which == BOTTOM      ? lv->bottom
           : which == EVALUATED ? lv->evaluated
                                : lv->maps[which - FIRST_MAP];
}

#endif
