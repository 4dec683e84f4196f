/* A value that varies in space: a number, a formula or a file. */
#ifndef RIPA_FIELD_H
#define RIPA_FIELD_H

#include "case/formula.h"
#include "data/raster.h"

typedef struct {
    const char *key; /* NULL if the case gives none, and `number` is the default */
    double number;   /* if there is neither of the others */
    const char *formula;
    int uses; /* the variables that its value depends on */
    const raster *raster;
    conversion conversion;
    bool fills_from_nearest;
    double fill; /* for NODATA; NaN if that is an error */
} field;

#endif
