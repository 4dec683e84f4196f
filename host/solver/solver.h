/* A case on a device: what its levels share, and the steps that move them. Under MPI each rank has
   a solver, and all make the same calls in the same order. */
#ifndef RIPA_SOLVER_H
#define RIPA_SOLVER_H

#include "base/limits.h"
#include "level/band.h"
#include "level/gauges.h"
#include "level/level.h"

typedef struct solver solver;

typedef struct {
    const char *device; /* see choose_device */
    tiling tiles;
    size_t threads; /* that a CPU device was asked for, if that is known; else 0 */
} solver_options;

/* Where a solver will be made. */
typedef struct {
    const team *team;
    const char *device;
} solver_placement;

/* Refuses a grid whose state alone would not fit there. `placement` must outlast the check. */
size_check size_check_for(const solver_placement *placement);

/* The team must have one member for each block of split_grid. NULL on failure. */
solver *solver_create(const case_spec *spec, const team *team, solver_options options,
                      failure *why);
void solver_destroy(solver *s);

const case_spec *solver_case(const solver *s);
const team *solver_team(const solver *s);
const device_info *solver_device(const solver *s);

/* The level on the case's own grid. */
level *solver_level(const solver *s);

/* Any level, by its index. The second is NULL where this rank has no part in gathering it, since
   every rank holds the whole of a small nest. */
level *solver_nest(const solver *s, size_t index);
level *shared_level(const solver *s, size_t index);

/* What a level's share of the run takes on this rank's device. */
double level_device_bytes(const solver *s, size_t index);

/* The gauges' samples from the last call that stepped or settled the solver. */
gauge_samples solver_samples(const solver *s);

/* Those of a level that wait for the other levels', as doubles. A checkpoint keeps them. */
text *solver_waiting_samples(solver *s, size_t level_index);

/* The flows in the steps of the last call that stepped. Each step has its start and its end, and
 * then three lists with a value for each flow: its rate in that step, its volume since t = 0, and
 * the discharge to report. */
enum { FLOW_START, FLOW_END, FLOW_VALUES };

typedef struct {
    const double *values;
    size_t count;
} flow_steps;

static inline size_t flow_step_length(const case_spec *spec)
{
    return FLOW_VALUES + 3 * count_flows(&spec->flows);
}

flow_steps solver_flows(const solver *s);

/* Those volumes and what the links remember, for a checkpoint. The two calls copy the second part
   from and to the device. */
typedef struct {
    double *values;
    size_t count;
} flow_memory;

flow_memory solver_flow_memory(const solver *s);
void gather_flow_memory(solver *s);
void scatter_flow_memory(solver *s);

/* At the end of a run: of links that have moved nothing, or much less than they were given. */
bool warn_of_idle_links(solver *s, failure *why);

/* The case's warnings, and then the solver's own. One that the root adds at any time before the
   run's summary is written reaches that, and the listener once. */
warnings *solver_warnings(solver *s);

/* What this rank's share of the run takes on its device. */
double solver_device_bytes(const solver *s);

/* Where a run stands. With the state, it is all that a checkpoint needs. */
typedef struct {
    level_position levels[MAX_LEVELS];
    double schedule[MAX_LEVELS][NEST_KEPT];
    double datum;
    double loop_seconds; /* spent in stepping */
} run_position;

run_position solver_position(const solver *s);
double solver_time(const solver *s);
long long solver_steps(const solver *s);

/* The step that the state now allows. */
double solver_next_dt(const solver *s);

/* Takes a fraction of a second's worth of steps toward `target`, on which the last lands. Stops
   early, without cutting a step, on reaching `pause`. Sets `stop` to STOP_NONE or the like. */
bool solver_step_batch(solver *s, double target, double pause, int *stop, failure *why);

bool solver_advance(solver *s, double target, failure *why);

/* The same, but it reports its progress, and fails with RIPA_STOPPED if the listener says so. */
bool solver_advance_with_listener(solver *s, double target, const ripa_callbacks *listener,
                                  failure *why);

/* Goes on from `position`, with the state that a checkpoint has put on the device. */
bool solver_restart(solver *s, const run_position *position, failure *why);

/* Brings the halos and the gauges up to the present. A batch that lands does so itself. */
void solver_settle(solver *s);

/* Reads all the records of the run, to find what would stop it. */
bool solver_inspect_forcing(solver *s, failure *why);

/* Only the root's result counts. */
bool solver_diagnose(solver *s, ripa_diagnostics *found, failure *why);

/* For one process only. */
bool solver_get_field(solver *s, ripa_field which, double *values, failure *why);
bool solver_set_field(solver *s, ripa_field which, const double *values, failure *why);
bool solver_set_tracer(solver *s, const char *name, const double *values, failure *why);

/* The seconds of `rounds` runs of the kernel that only copies the state. */
double time_copy_limit(solver *s, int rounds);

#endif
