/* Checks sampled values, and says for a message where and when a value lies. */
#ifndef RIPA_FIELD_VALUES_H
#define RIPA_FIELD_VALUES_H

#include "field/context.h"

/* Consecutive cells of one row, or their low faces on one axis. */
typedef struct {
    size_t first, count, row;
    int staggered_axis; /* -1 for the cells themselves */
} cell_run;

#define NOT_FINITE_MEND \
    "look there for a division by zero, a root or logarithm of a negative number, or an overflow"

/* Whether a value follows the rule, in single precision or in double. */
bool obeys(bool single, double value, value_rule rule);
/* Refuses the first value that does not, and names the key and the cell. */
bool check_values(field_context context, const char *key, cell_run run, const double *values,
                  value_rule rule, failure *why);

/* The key, and whether its values have been turned into theta. */
phrase describe_key(const field *f);
/* "cell 3 (x = 0.5)". */
phrase describe_place(const grid_spec *grid, size_t i, size_t j);
/* As a date, or in seconds if `start`, the date of t = 0, is NaN. */
phrase describe_time(double start, double time);
/* The file and the time at a knot of a field, or what it has of those. */
phrase describe_record(double start, const field *f, long long knot);

#endif
