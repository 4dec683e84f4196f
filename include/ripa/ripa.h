/* Ripa: a solver for the thermal shallow water equations.

   Every function reports through its result, and none prints or exits. Cases and solvers are
   independent of each other; use each from one thread at a time. */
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
    RIPA_WRITE_FAILED = 5,
    RIPA_STOPPED = 130 /* only ever by the caller's `should_stop` */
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

typedef struct ripa_solver ripa_solver;

const char *ripa_version(void);

/* Creates a solver at time 0. `device` is a number from `ripa devices`, "cpu", "gpu", or NULL for
   the default. Paths in a string are relative to the working folder. On failure *solver is NULL. */
ripa_status ripa_create_from_file(const char *path, const char *device, ripa_solver **solver);
ripa_status ripa_create_from_string(const char *json, const char *device, ripa_solver **solver);
void ripa_destroy(ripa_solver *solver);

/* Why the solver's last failed call failed. With NULL: why this thread's last call without a
   solver did. */
const char *ripa_last_error(const ripa_solver *solver);

ripa_status ripa_grid_size(ripa_solver *solver, size_t *nx, size_t *ny);

/* Fills x with nx cell centres and y with ny. Either may be NULL. */
ripa_status ripa_get_centres(ripa_solver *solver, double *x, double *y);

/* `count` must be the field's number of values. */
ripa_status ripa_get_field(ripa_solver *solver, ripa_field field, double *values, size_t count);

/* Keeps h, theta, the velocity and the bottom, apart from the one that is set; the surface sets h.
   Only the values that differ from those of ripa_get_field are stored, so setting what was read
   changes no bit of the state or of the steps to come. RIPA_U and RIPA_V move each face by the mean
   change of its two cells, or give it their value where the new flow is uniform. A wall's face
   stays at 0. A refused array changes nothing. */
ripa_status ripa_set_field(ripa_solver *solver, ripa_field field, const double *values,
                           size_t count);

/* Steps until `time` exactly, which may lie past the case's end. Writes no files. */
ripa_status ripa_advance(ripa_solver *solver, double time);

ripa_status ripa_get_diagnostics(ripa_solver *solver, ripa_diagnostics *diagnostics);

/* ---- Devices */

typedef struct {
    int number;
    char name[256], platform[256];
    char kind[16]; /* "CPU", "GPU" or "accelerator" */
    size_t compute_units, memory_bytes;
    int has_double, is_usable;
    int default_for_double, default_for_single;
} ripa_device;

/* Fills at most `room` of them. `count` gets how many there are. */
ripa_status ripa_list_devices(ripa_device *devices, size_t room, size_t *count);

/* ---- Cases, with fields and series from memory */

typedef struct ripa_case ripa_case;

/* Attributes are those of CF, as names and values in turn up to a NULL, such as {"units", "ft",
   NULL}. A time may list "forecast_reference_times", in seconds since 1970. All pointers here and
   in an array but `values` and `dimensions` may be NULL. */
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

/* `low` and `high` are the ends of x and y, which on a sphere are longitude and latitude. */
typedef struct {
    int dimensions, is_sphere;
    size_t nx, ny;
    double low[2], high[2];
} ripa_grid;

/* A case is only read when it is used, so that is when its faults show. */
ripa_status ripa_case_from_file(const char *path, ripa_case **made);
ripa_status ripa_case_from_string(const char *json, ripa_case **made);
void ripa_case_destroy(ripa_case *given);

/* Puts the path of a case that `ripa examples` lists in `path`, which has `room` bytes. */
ripa_status ripa_find_example(const char *name, char *path, size_t room);

/* As the command's --set does: "grid.nx=800". */
ripa_status ripa_case_set(ripa_case *given, const char *setting);

/* Copies the array, in place of any with that name. The case may then give {"array": NAME} wherever
   it could give {"file": PATH} for a field or a series, and with the same further keys. */
ripa_status ripa_case_add_array(ripa_case *given, const char *name, const ripa_array *array);

/* The same for an array on a curvilinear grid: `lon` and `lat` have a value in degrees for each
   place of its last two dimensions. */
ripa_status ripa_case_add_curvilinear_array(ripa_case *given, const char *name,
                                            const ripa_array *array, const double *lon,
                                            const double *lat);

/* These two read only the keys that the grid depends on, and so serve to make the other fields. The
   second gives "x", "y", "lon" or "lat" at each place where a field has a value. */
ripa_status ripa_case_get_grid(ripa_case *given, ripa_grid *grid);
ripa_status ripa_case_get_coordinate(ripa_case *given, const char *name, ripa_field field,
                                     double *values, size_t count);

/* The same for the pixels of subgrid terrain, or for the cells if the case has none. */
ripa_status ripa_case_get_pixel_grid(ripa_case *given, ripa_grid *grid);
ripa_status ripa_case_get_pixel_coordinate(ripa_case *given, const char *name, double *values,
                                           size_t count);

/* A case with nests has several levels, of which 0 is its own grid. The first function reads the
   whole case to count them. The second chooses the one that the four above describe. */
ripa_status ripa_case_count_levels(ripa_case *given, size_t *count);
ripa_status ripa_case_choose_level(ripa_case *given, size_t level);

/* ---- Whole runs */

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

/* What `ripa run` does, in one process. `callbacks` may be NULL, here and below. A run that is
   stopped leaves a checkpoint. The folder keeps any arrays, and a case.json that names them. */
ripa_status ripa_run(ripa_case *given, const char *folder, ripa_start start, const char *device,
                     const ripa_callbacks *callbacks);

typedef struct {
    ripa_grid grid;
    char scheme[16], precision[16], device[256];
    double memory_bytes;
    double bottom_low, bottom_high, wet_share;
    double start; /* the date of t = 0, in seconds since 1970; NaN if there is none */
    double time, dt, end;
} ripa_description;

/* What `ripa check` does: sets the case up, and reads all its records in time. */
ripa_status ripa_check(ripa_case *given, const char *device, const ripa_callbacks *callbacks,
                       ripa_description *description);

/* ---- Results */

enum { RIPA_HIGHEST_WATER = -1 };

/* The depth on the pixels of a result with subgrid terrain, laid out as b is in its pixels.nc, and
   0 where they are dry. `record` counts from 0, or is RIPA_HIGHEST_WATER for the maxima. */
ripa_status ripa_get_pixel_depth(const char *folder, long long record, double *values,
                                 size_t count);

/* ---- Solvers from cases */

/* The solver needs the case no longer. It keeps the callbacks, and ripa_advance heeds them. */
ripa_status ripa_create_from_case(ripa_case *given, const char *device,
                                  const ripa_callbacks *callbacks, ripa_solver **solver);

ripa_status ripa_describe(ripa_solver *solver, ripa_description *description);

/* The grid's, as WKT, for as long as the solver lives. NULL if it has none. */
const char *ripa_get_crs(const ripa_solver *solver);

/* ripa_set_field with an array of any layout. `name` is for messages. */
ripa_status ripa_set_array(ripa_solver *solver, ripa_field field, const char *name,
                           const ripa_array *array);

/* The names of the case's tracers, of the fields that follow from its state, and of its own maps,
   for as long as the solver lives. NULL past the last. */
const char *ripa_variable_name(const ripa_solver *solver, size_t index);

/* One of those, as a result would have it, with a value for each cell. */
ripa_status ripa_get_variable(ripa_solver *solver, const char *name, double *values, size_t count);

/* Theta changes by what the tracer weighs, so that the temperature stays. */
ripa_status ripa_set_tracer(ripa_solver *solver, const char *name, const double *values,
                            size_t count);

#ifdef __cplusplus
}
#endif

#endif
