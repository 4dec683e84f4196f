/* Ripa: a solver for the thermal shallow water equations.

   Every function reports through its result, and none prints or exits. Solvers are independent of
   each other; use each from one thread at a time, and create them from one thread at a time. */
#ifndef RIPA_H
#define RIPA_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The same numbers are the command's exit statuses. */
typedef enum {
    RIPA_OK = 0,
    RIPA_BAD_INPUT = 2,
    RIPA_NO_DEVICE = 3, /* or too little memory */
    RIPA_BREAKDOWN = 4,
    RIPA_WRITE_FAILED = 5
} ripa_status;

/* An array holds ny rows of nx doubles, y ascending, at cell centres. RIPA_U_FACE has one more
   column and RIPA_V_FACE one more row. In 1D, ny is 1 and there is no v. */
typedef enum {
    RIPA_DEPTH,
    RIPA_SURFACE,
    RIPA_THETA,
    RIPA_U,
    RIPA_V,
    RIPA_BOTTOM,
    RIPA_U_FACE,
    RIPA_V_FACE
} ripa_field;

/* The columns of diagnostics.csv. */
typedef struct {
    long long step;
    double time, dt, mass, heat, energy, h_min, theta_min, theta_max, speed_max;
} ripa_diagnostics;

/* Attributes are those of CF, as names and values in turn up to a NULL, such as {"units", "ft",
   NULL}. All pointers here and in an array but `values` and `dimensions` may be NULL. */
typedef struct {
    size_t size;
    const char *name; /* such as "x", "lat" or "time" */
    const double *coordinates;
    int was_single; /* the coordinates were rounded to single precision, and so are a little off */
    const char *const *attributes;
} ripa_dimension;

/* Values whose last dimension runs fastest. An array is read as a NetCDF variable would be: placed
   by its coordinates, in any order. One without coordinates in space lies on the grid's cells, as
   (y, x) unless its dimensions are named. One along time alone is a series. */
typedef struct {
    const double *values;
    size_t rank;
    const ripa_dimension *dimensions;
    const char *crs;
    const char *const *attributes;
} ripa_array;

typedef struct {
    double time, end;
    long long step;
} ripa_progress;

/* Each may be NULL. They are called on the caller's thread: `progress` and `should_stop` between
   batches of steps, which take a fraction of a second. To stop, return a positive number. */
typedef struct {
    void *context;
    void (*progress)(void *context, const ripa_progress *now);
    void (*warning)(void *context, const char *message);
    int (*should_stop)(void *context);
} ripa_callbacks;

/* What a run does with an earlier result in its folder: refuse, replace or continue it. */
typedef enum { RIPA_START_NEW, RIPA_START_OVERWRITE, RIPA_START_RESUME } ripa_start;

typedef struct ripa_solver ripa_solver;

const char *ripa_version(void);

/* Creates a solver at time 0. `device` is a number from `ripa devices`, "cpu", "gpu", or NULL for
   the default. Paths in a string are relative to the working folder. On failure *solver is NULL. */
ripa_status ripa_create_from_file(const char *path, const char *device, ripa_solver **solver);
ripa_status ripa_create_from_string(const char *json, const char *device, ripa_solver **solver);
void ripa_destroy(ripa_solver *solver);

/* Why the solver's last failed call failed. With NULL: why this thread's last creation did. */
const char *ripa_last_error(const ripa_solver *solver);

ripa_status ripa_grid_size(ripa_solver *solver, size_t *nx, size_t *ny);

/* Fills x with nx cell centres and y with ny. Either may be NULL. */
ripa_status ripa_get_centres(ripa_solver *solver, double *x, double *y);

/* `count` must be the field's number of values. */
ripa_status ripa_get_field(ripa_solver *solver, ripa_field field, double *values, size_t count);

/* Keeps h, theta, the velocity and the bottom, apart from the one that is set; the surface sets h.
   RIPA_U and RIPA_V give each face the mean of its two cells. A refused array changes nothing. */
ripa_status ripa_set_field(ripa_solver *solver, ripa_field field, const double *values,
                           size_t count);

/* Steps until `time` exactly, which may lie past the case's end. Writes no files. */
ripa_status ripa_advance(ripa_solver *solver, double time);

ripa_status ripa_get_diagnostics(ripa_solver *solver, ripa_diagnostics *diagnostics);

#ifdef __cplusplus
}
#endif

#endif
