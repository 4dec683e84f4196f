/* Formulas of place and time, on the host. A compiled one serves one thread. */
#ifndef RIPA_FORMULA_H
#define RIPA_FORMULA_H

#include "field/syntax.h"

enum {
    VARIABLE_X,
    VARIABLE_Y,
    VARIABLE_T,
    VARIABLE_B,
    VARIABLE_H,
    VARIABLE_LON,
    VARIABLE_LAT,
    VARIABLES
};

/* Sets of variables. */
enum {
    USES_X = 1 << VARIABLE_X,
    USES_Y = 1 << VARIABLE_Y,
    USES_T = 1 << VARIABLE_T,
    USES_B = 1 << VARIABLE_B,
    USES_H = 1 << VARIABLE_H,
    USES_DEGREES = 1 << VARIABLE_LON | 1 << VARIABLE_LAT,
    USES_STATE = 1 << VARIABLES /* or anything else that only a device knows */
};

typedef struct {
    const char **names;
    double *values;
    size_t count;
    double gravity;
} constants;

typedef struct formula formula;

extern const char *const variable_names[];

/* Among the case's, pi and g. */
bool find_constant(const char *name, const constants *known, double *value);

/* parse_formula, for a case's text, which has a limit. */
bool formula_read(const char *source, formula_tree *tree, arena *owner, failure *why);

/* For a name that is none of `usable`. */
bool refuse_name(const formula_tree *tree, int node, const char *const *usable, failure *why);

/* A part of a formula is a node of its tree, counted from 1. */
enum { WHOLE_FORMULA };

/* The formula reads its variables from `values`, which must outlive it. */
formula *formula_compile(const char *source, int part, const constants *known,
                         const double values[VARIABLES], failure *why);
double formula_value(formula *f);
void formula_free(formula *f);

/* Checks a formula that may use the variables in `allowed`, and finds those that it does use. Its
   value is meaningful only if it uses none. */
bool formula_check(const char *source, const constants *known, int allowed, int *uses,
                   double *value, failure *why);

bool is_free_name(const char *name);

/* Splits a product into the factors that use t and the rest. False if one mixes t with place. */
bool formula_separate(const char *source, text *of_place, text *of_time);

#endif
