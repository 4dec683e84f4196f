/* The terms that a case may add to the equations. Each is a row of the table in terms.c and a file
   in kernels/terms. */
#ifndef RIPA_TERMS_H
#define RIPA_TERMS_H

#include "field/field.h"
#include "field/syntax.h"

/* Where in the step a term acts, and what else the step must know of it. kernels/muscl/terms.cl
   says what each asks of the term's file. WATER, STIR and WARM are set unless a row rules them out:
   see terms.c. */
enum {
    HOOK_FORCE = 1 << 0,
    HOOK_ROTATION = 1 << 1,
    HOOK_PRESSURE_HEAD = 1 << 2,
    HOOK_QUADRATIC_DRAG = 1 << 3,
    HOOK_LINEAR_DRAG = 1 << 4,
    HOOK_STRESS = 1 << 5,
    HOOK_DIFFUSION = 1 << 6,
    HOOK_SOURCE = 1 << 7,
    HOOK_RATE = 1 << 8,
    HOOK_WATER = 1 << 9,   /* its source changes the depth */
    HOOK_DILUTE = 1 << 10, /* with water that has no momentum */
    HOOK_STIR = 1 << 11,   /* it can change water that lies still */
    HOOK_WET = 1 << 12,    /* its source acts on dry land too */
    HOOK_WARM = 1 << 13,   /* it can change theta */
    HOOK_BOUND = 1 << 14,  /* its source tells where a bound on theta held it back */
    HOOKS = 15
};

extern const char *const hook_names[HOOKS];

#define USUAL_FADE_DEPTH 0.01

typedef enum {
    AS_FIELD,
    AS_PARAMETER, /* a number, which the term's reader sets */
    AS_ELEVATION,
    AS_DOWNWARD, /* a flux into the water */
    AS_RAINFALL,
    AS_DURATION, /* a field, or a string with a unit */
    AS_CELSIUS,
    AS_PERCENT,
    AS_RADIATION, /* downward */
    AS_THETA,     /* its key has a twin, `temperature` */
    AS_SPIN,      /* a mirror reverses it */
    AS_VECTOR_X,
    AS_VECTOR_Y,
    AS_NORTH_X, /* these two follow a vector, and turn it to the grid's axes */
    AS_NORTH_Y
} input_form;

typedef struct {
    const char *symbol; /* in the term's file */
    const char *key;
    input_form form;
    int hooks; /* that it needs, if given */
    const char *units;
    value_rule rule;
    const char *within[2]; /* further keys, that lead from its own to its value */
} term_input;

/* One input of one term of a case. */
typedef struct {
    const term_input *input;
    field given;
    int pace;      /* PACE_ABSENT and the like */
    field pattern; /* what the device holds: the field, less any factor that only t sets */
    series factor;
    conversion to_pascals;    /* from what the scheme takes, if it is a pressure */
    int hooks;                /* that its kind of term may have */
    int formula;              /* at PACE_FORMULA: its place among the case's */
    const formula_tree *tree; /* of the formula that the field is a part of; else NULL */
} term_slot;

static inline bool has_own_field(const term_slot *slot)
{
    return slot->pace != PACE_ABSENT && slot->pace != PACE_FORMULA;
}

/* A bit for each axis across which a mirror reverses the input. */
static inline int mirrored_axes(const term_input *input)
{
    return input->form == AS_SPIN || input->form == AS_NORTH_X ? 1 << X | 1 << Y
           : input->form == AS_VECTOR_X                        ? 1 << X
           : input->form == AS_VECTOR_Y                        ? 1 << Y
                                                               : 0;
}

typedef struct {
    const char *name;
    int hooks;
    const term_input *inputs; /* up to one without a symbol */
    size_t first_slot;
} term;

typedef struct {
    footprint cells;
    series rise; /* its discharge over its area */
    series theta;
    const series *tracers; /* one for each; NULL if the case gives none */
    size_t entry;          /* in the case's list; a nest has only those that reach it */
    size_t group;          /* of those that share a term */
} source_spec;

typedef struct {
    source_spec *sources;
    size_t source_count;
    term *terms;
    term_slot *slots;
    size_t term_count, slot_count;
    size_t step_slots; /* the first so many; the others serve only totals */
    int hooks;         /* of all */
    double fade_depth;
} physics_spec;

/* The inputs that code outside their own term looks for. A test holds their symbols to the table.
 */
typedef enum {
    INPUT_CORIOLIS,
    INPUT_AIR_HEAD,
    INPUT_MANNING,
    INPUT_QUADRATIC_DRAG,
    INPUT_NO_SLIP,
    INPUT_RAIN,
    INPUT_INFILTRATION,
    INPUT_HORTON_INITIAL,
    INPUT_CONDUCTIVITY,
    INPUT_SUCTION,
    INPUT_DEFICIT,
    INPUT_CURVE_NUMBER,
    SHARED_INPUTS
} shared_input;

extern const char *const shared_input_symbols[SHARED_INPUTS];

/* The first slot of that input that is in use, or -1. */
int find_slot(const physics_spec *physics, shared_input input);

/* The value of the first parameter of that input, or 0. */
double find_parameter(const physics_spec *physics, shared_input input);

#endif
