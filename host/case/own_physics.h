/* What a case defines for itself: tracers, formulas of the state, and maps and totals of those. */
#ifndef RIPA_OWN_PHYSICS_H
#define RIPA_OWN_PHYSICS_H

#include "field/field.h"
#include "field/program.h"

typedef struct {
    const char *name, *units;
    field initial;
    bool moves;
    double theta_per_unit, reference;
    int diffusivity, in_rain; /* slots, or -1 */
    bool has_tendency, is_soil;
} tracer_spec;

/* What a formula is for, and so what its `target` is. */
typedef enum {
    FOR_SLOT,
    FOR_TENDENCY, /* of a variable of the state */
    FOR_HASTE,    /* how fast that variable's tendency acts; -1 for that of any other formula */
    FOR_MAP,
    FOR_TOTAL
} formula_use;

typedef struct {
    const char *key;
    formula_use use;
    int target;
    int root; /* its instruction */
} device_formula;

typedef struct {
    program program;
    device_formula *list;
    size_t count;
    field *given; /* those that have no slot, by which a checkpoint knows the case */
    size_t given_count;
} formula_set;

typedef enum { MAP_OF_MAXIMA, MAP_OF_MINIMA, MAP_OF_MEANS, MAP_OF_INTEGRALS } map_kind;

extern const char *const map_kind_names[];

typedef struct {
    const char *name, *units, *formula;
    map_kind kind;
} own_map;

/* See NUMBER_MAP_SIGN. */
static inline int sign_of_map(const own_map *m)
{
    return (m->kind == MAP_OF_MAXIMA) - (m->kind == MAP_OF_MINIMA);
}

/* The variables that the formulas for these uses read. There is a bit for each use. */
static inline int variables_read(const formula_set *set, int uses)
{
    int reads = 0;
    for (size_t n = 0; n < set->count; n++) {
        reads |= uses >> set->list[n].use & 1 ? set->program.code[set->list[n].root].reads : 0;
    }
    return reads;
}

#endif
