/* Small helpers for numbers. */
#ifndef RIPA_NUMBERS_H
#define RIPA_NUMBERS_H

#include <stdlib.h>

/* Of doubles, for qsort. */
static inline int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The same, of sizes. */
static inline int compare_sizes(const void *a, const void *b)
{
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

/* Leaves each value once, in rising order, and returns their number. */
static inline size_t sort_unique(size_t *values, size_t count)
{
    size_t kept = 0;
    qsort(values, count, sizeof *values, compare_sizes);
    for (size_t n = 0; n < count; n++) {
        if (kept == 0 || values[n] > values[kept - 1]) {
            values[kept++] = values[n];
        }
    }
    return kept;
}

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t divide_up(size_t count, size_t by)
{
    return (count + by - 1) / by;
}

static inline size_t round_up(size_t count, size_t multiple)
{
    return divide_up(count, multiple) * multiple;
}

#endif
