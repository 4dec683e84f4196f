/* The values of a map's classes, such as the roughness of each kind of land use. */
#ifndef RIPA_CLASSES_H
#define RIPA_CLASSES_H

#include "base/failure.h"

typedef struct {
    const char *name;
    double code; /* the name as a number; NaN if it is a word */
    double value;
} map_class;

typedef struct {
    map_class *list;
    size_t count;
    double otherwise; /* NaN if any other code is an error */
    char units[64];   /* that their table states */
} class_table;

map_class make_class(const char *name, double value);

/* Sorts them for the searches below, and refuses a code that is listed twice. */
bool sort_classes(class_table *t, failure *why);

/* NULL if it is not listed. "11", "11.0" and 11 are one code, and words match in any case. */
const map_class *find_class(const class_table *t, map_class wanted);

/* The value of a code, listed or not. */
bool classify(const class_table *t, map_class wanted, double *value, failure *why);

#endif
