/* `ripa selftest`: small cases whose answers are known, on the user's own device. */
#ifndef RIPA_SELFTEST_H
#define RIPA_SELFTEST_H

#include "cli/cli.h"

typedef struct {
    double h, theta, u, v;
} water;

typedef enum {
    ERROR_OF_H, /* these three are means over the cells */
    ERROR_OF_THETA,
    ERROR_OF_FLOW,
    LOST_MASS, /* these two are shares of the total */
    LOST_HEAT,
    GREATEST_SPEED,
    NEGATIVE_DEPTH,
    THETA_OUT_OF_RANGE,
    CHANGE_ON_RESUMING, /* the greatest, in any field */
    QUANTITIES
} quantity;

/* A quantity may be as large as the scheme's own error, plus so many roundings of the precision. */
typedef struct {
    quantity what;
    double error, roundings;
} tolerance;

typedef struct {
    const char *name;
    const char *keys; /* of its case, in JSON, with ' for " */
    water (*exact)(double x, double y, double t);
    tolerance
        allowed[QUANTITIES]; /* up to one that allows nothing; NEGATIVE_DEPTH is always checked */
    bool resumes;            /* it is run again from a checkpoint half-way, and must end the same */
} test_case;

enum { TEST_CASES = 10 };
extern const test_case test_cases[TEST_CASES];

#endif
