/* A value that may change with time. */
#ifndef RIPA_SERIES_H
#define RIPA_SERIES_H

#include "case/formula.h"

typedef struct {
    const char *key;     /* NULL if the case gives none */
    double number;       /* if there is neither of the others */
    const char *formula; /* in t */
    const double *times, *values;
    size_t count;
} series;

/* A series ready to be evaluated. It must not move while open. */
typedef struct {
    const series *series;
    formula *formula;
    double variables[VARIABLES];
} open_series;

bool series_open(open_series *open, const series *s, const constants *known, failure *why);

/* A table is interpolated linearly, and holds its first and last values beyond its ends. At a
   time that repeats it steps to the last value given. */
double series_value(open_series *open, double time);

/* The time of a table's first row after `time`; infinite if there is none. */
double series_next_row(const series *s, double time);
void series_close(open_series *open);

static inline bool series_varies(const series *s)
{
    return s->formula || s->count > 1;
}

#endif
