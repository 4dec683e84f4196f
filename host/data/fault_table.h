/* A table with a row for each fault, or a finite-fault model in the format of UCSB and the USGS. */
#ifndef RIPA_FAULT_TABLE_H
#define RIPA_FAULT_TABLE_H

#include "data/okada.h"
#include "data/shapes.h"

typedef struct {
    double numbers[FAULT_NUMBERS];
    size_t line;
} fault_row;

typedef struct {
    /* From the caller. */
    const char *columns[FAULT_NUMBERS]; /* NULL to go by the headings */
    double constants[FAULT_NUMBERS];    /* for all rows; NaN to read a column */
    double unit; /* of lengths and depths whose headings state none, in metres */

    text rows; /* an array of fault_row */
    shape_set places;
    bool states_sizes; /* it gives the units of both length and width */
    bool is_model;     /* of that format, which places the centres */
    bool looks_like_sift;
} fault_table;

/* Free its rows and places even if this fails. */
bool load_faults(fault_table *t, const char *path, arena *owner, failure *why);

#endif
