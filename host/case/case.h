/* A validated case. docs/cases.md describes the keys behind each member. */
#ifndef RIPA_CASE_H
#define RIPA_CASE_H

#include "base/limits.h"
#include "base/team.h"
#include "base/warnings.h"
#include "case/boundary.h"
#include "case/flows.h"
#include "case/nests.h"
#include "case/own_physics.h"
#include "case/terms.h"
#include "data/files/readings.h"
#include "data/quake/rupture.h"
#include "field/values.h"
#include "subgrid/terrain.h"

typedef enum { SCHEME_MUSCL, SCHEME_UPWIND, SCHEME_CENTRED, SCHEME_RUSANOV } scheme_kind;

extern const char *const scheme_names[];

typedef struct {
    const char *name;
    double position[AXES];
    size_t level;    /* the finest there */
    series observed; /* its surface, if that has a key */
} gauge_spec;

/* Variables of a result that follow from the state. */
enum { VORTICITY, POTENTIAL_VORTICITY, DIVERGENCE, SPEED, PRESSURE, TEMPERATURE, DERIVED_FIELDS };

extern const char *const derived_names[DERIVED_FIELDS + 1];

typedef struct {
    double every; /* 0 if not asked for, as are the other intervals */
    const double *times;
    size_t time_count;
    bool staggered, plot, maxima, geotiff;
    bool own_geotiff; /* of output.maps, which need not ask for it */
    bool compares;    /* some gauge has observations */
    bool derived[DERIVED_FIELDS];
    double arrival_threshold;
    double wet_depth; /* maps and gauges take shallower water for a film */
    gauge_spec *gauges;
    size_t gauge_count;
    double gauge_every, checkpoint_every;
    own_map maps[MAX_OWN_MAPS];
    const char *totals[MAX_TOTALS];
    size_t map_count, total_count;
} output_spec;

/* A file that the case reads, or an array. */
typedef struct input_file {
    const struct input_file *next;
    const char *key, *path;
    const packed_array *array; /* if it is one; the path is then of its copy in a result */
    struct cJSON *json;        /* that names it, while the case is being read; may be NULL */
} input_file;

/* It must not move. */
typedef struct case_spec {
    arena memory;
    const char *name;      /* of the file, for messages */
    const char *json;      /* the case as it runs, settings applied */
    const char *kept_json; /* the same for the file KEPT_CASE; NULL if it has no arrays */
    const input_file *inputs;
    readings readings;
    warnings warnings;
    const char *title;
    grid_spec grid;
    size_t subgrid;   /* the pixels along a cell; 0 if the case has no subgrid terrain */
    grid_spec pixels; /* the grid that they are the cells of */
    double gravity;
    constants constants;
    field bottom, depth, surface, theta, velocity[AXES];
    field uplift;
    const fault *faults; /* in place of that */
    size_t fault_count;
    field north[AXES];            /* of the velocity, if that must be turned to the axes */
    conversion temperature;       /* from degrees to theta; its scale is 0 if there are none */
    double temperature_limits[2]; /* of heating, in degrees; equal if there are none */
    bool gives_temperature_limits;
    bool average;
    int sides[SIDES]; /* SIDE_WALL, SIDE_PERIODIC, SIDE_SEGMENTED or SIDE_NEST */
    segment_spec *segments;
    size_t segment_count;
    scheme_kind scheme;
    double alpha, beta, gamma, dry_depth;
    bool monotone;
    physics_spec physics;
    tracer_spec *tracers;
    size_t tracer_count;
    formula_set formulas;
    flow_set flows; /* see flows_of */
    bool single;
    double start; /* the date of t = 0; NaN if there is none */
    double end, cfl, fixed_dt, max_dt;
    output_spec output;
    nest_place nest;
    struct case_spec *nests; /* all levels but the base, on each level alike */
    size_t nest_count;
} case_spec;

static inline size_t count_levels(const case_spec *spec)
{
    return spec->nest_count + 1;
}

static inline const case_spec *case_of_level(const case_spec *base, size_t index)
{
    return index == 0 ? base : &base->nests[index - 1];
}

static inline const case_spec *base_of(const case_spec *spec)
{
    return spec->nest_count && spec->nest.parent ? spec->nests->nest.parent : spec;
}

static inline const flow_set *flows_of(const case_spec *spec)
{
    return &base_of(spec)->flows;
}

/* Whether a level has a result of its own, as those in between do not. */
static inline bool is_written(const case_spec *spec)
{
    return !spec->nest.parent || spec->nest.name;
}

/* Whether all of those cells lie under one of the level's nests. */
bool is_covered(const case_spec *spec, cell_block cells);

static inline bool is_cell_covered(const case_spec *spec, size_t i, size_t j)
{
    return spec->nest_count && is_covered(spec, (cell_block){{i, j}, {1, 1}});
}

/* The case as a result keeps it beside the copies of its arrays, so that it can run again. */
#define KEPT_CASE "case.json"
#define KEPT_CASE_START "{\n\t\"$comment\":\t\"Kept by ripa run, with the arrays that it names\","

/* May refuse a grid that is too large as soon as its size is known, before time and memory go into
   the rest of the case. The spec then has little else but its precision and its scheme. */
typedef struct {
    bool (*admits)(const case_spec *spec, const void *context, failure *why); /* may be NULL */
    const void *context;
} size_check;

typedef struct {
    const char *path, *json;     /* one of the two */
    const char *const *settings; /* each KEY=VALUE */
    size_t setting_count;
    packed_array *const *arrays; /* that it may name */
    size_t array_count;
    bool only_grid;    /* the rest is left unread */
    size_t most_cells; /* if not 0, the grid is coarsened to about so many, and has no nests */
    size_t doublings;  /* of the cells along each axis */
    size_check size_check;
} case_source;

/* Maps and gauges count shallower water than this as dry. Only muscl has dry land. */
static inline double film_depth(const case_spec *spec)
{
    const double wet = spec->output.wet_depth;
    return spec->scheme != SCHEME_MUSCL ? 0 : wet > spec->dry_depth ? wet : spec->dry_depth;
}

/* Call case_free whether or not these succeed. */
bool case_read(case_spec *spec, const case_source *source, failure *why);
bool case_from_file(case_spec *spec, const char *path, const char *const *settings,
                    size_t setting_count, failure *why);
bool case_from_string(case_spec *spec, const char *json, failure *why);
void case_free(case_spec *spec);

/* For sampling the case's fields on its own grid. */
field_context context_of(const case_spec *spec);

/* For sampling those that are `on_pixels`, if it has subgrid terrain. */
terrain terrain_of(const case_spec *spec);

/* Manning's n, if the pixels each have their own; else NULL. */
const field *pixel_roughness(const case_spec *spec);

/* -1 if there is none of that name. */
int find_tracer(const case_spec *spec, const char *name);

/* The ghost cells on each side of a field: see STEP_REACH. */
size_t halo_of(const case_spec *spec);

/* Each has a bit for each tracer. The last are those that sources can change. */
int moving_tracers(const case_spec *spec);
int weighing_tracers(const case_spec *spec);
int diffusing_tracers(const case_spec *spec);
int sourced_tracers(const case_spec *spec);

/* What tracers of these values add to theta. */
double weight_of_tracers(const case_spec *spec, const double *values);

/* The least and the greatest to which heating may take theta. */
void find_theta_bounds(const case_spec *spec, double bounds[2]);

size_t count_uses(const case_spec *spec, formula_use use);

/* What the step must keep or do again for its formulas: a coefficient's value for the step's end,
   the linear drag at its middle, and the velocity's gradient there. */
bool has_last_value(const case_spec *spec, const device_formula *f);
bool damping_follows_state(const case_spec *spec);
bool keeps_gradient(const case_spec *spec);

/* Whether its own maps change even in still water. */
bool has_maps_in_time(const case_spec *spec);

/* Whether a formula is also wanted outside the step: see kernels/formulas/evaluate.cl. */
bool is_evaluated_apart(const case_spec *spec, const device_formula *f);

/* What a resumed run may not change, as lines of "key = value". */
const char *case_identity(const case_spec *spec, arena *owner, failure *why);

/* The same, but an input that has only grown since a checkpoint at `time` is as it was there. */
const char *identity_as_of(const case_spec *spec, const char *stored, double time, arena *owner,
                           failure *why);
bool same_identity(const char *stored, const char *now, failure *why);

/* Fails on all ranks unless they were given the same case, and the same `orders`, which are more
   such lines. */
bool same_case_on_all(const case_spec *spec, const char *orders, const team *team, failure *why);

/* That of the pixels, or without subgrid terrain that of the cells. */
static inline const grid_spec *finest_grid(const case_spec *spec)
{
    return spec->subgrid ? &spec->pixels : &spec->grid;
}

static inline bool has_uplift(const case_spec *spec)
{
    return spec->uplift.key || spec->faults;
}

static inline bool has_temperature_limits(const case_spec *spec)
{
    return spec->temperature_limits[0] < spec->temperature_limits[1];
}

static inline bool lets_water_in(const case_spec *spec)
{
    bool found = spec->physics.hooks & HOOK_WET;
    for (size_t n = 0; n < spec->segment_count; n++) {
        found = found || spec->segments[n].kind != SIDE_OUTFLOW;
    }
    return found;
}

static inline bool is_paper_scheme(scheme_kind scheme)
{
    return scheme == SCHEME_UPWIND || scheme == SCHEME_CENTRED;
}

#endif
