/* A value over the grid, and perhaps in time: a number, a formula, files, a series, or layers
   of those. */
#ifndef RIPA_FIELD_H
#define RIPA_FIELD_H

#include "case/series.h"
#include "data/burn.h"
#include "data/raster.h"

typedef struct {
    raster raster;
    conversion conversion; /* to SI */
    double accumulated;    /* the time up to each record over which it was summed, or 0 */
} field_file;

typedef struct {
    const field_file *file;
    size_t index; /* along its time axis */
} field_record;

typedef struct layer layer;

typedef struct {
    const char *key; /* NULL if the case gives none, and `number` is the default */
    double number;   /* if there is none of the others */
    const char *formula;
    const series *series;
    conversion meaning; /* to what the scheme takes, as from degrees to theta */
    int uses;           /* the variables that its value depends on */
    bool is_temperature, is_rainfall;

    bool on_faces[AXES]; /* it is the velocity along this axis */
    bool fills_from_nearest;
    bool is_upper_layer;  /* so what lies below fills its gaps */
    bool spares_land;     /* a gap under dry land is no error */
    double fill;          /* for NODATA; NaN if that is an error */
    const raster *raster; /* of the first of its files */
    field_file *files;
    size_t file_count;

    timeline line;               /* of its records, or at which its formula is sampled */
    const field_record *records; /* one for each of those times */

    layer *layers; /* under any that are shapes lies `number` */
    size_t layer_count;

    /* If set, the field is the part along `part` of the unit vector that points up this CRS's y
       axis, which in degrees is north. */
    const char *frame;
    int part;
} field;

typedef enum { COMBINE_REPLACE, COMBINE_ADD, COMBINE_MAX, COMBINE_MIN } combination;

extern const char *const combination_names[];

struct layer {
    field value; /* which has no layers */
    combination combine;
    bool has_shapes, by_attribute;
    const char *value_units; /* of the field */
    footprint cells;
    const void *shape_keys; /* the reader's, until the grid is known */
};

/* The first with coordinates, of the field or of its layers; else NULL. */
const raster *first_raster(const field *f);

typedef enum { ANY_FINITE, FINITE_NOT_NEGATIVE, FINITE_POSITIVE } value_rule;

static inline bool is_uniform(const field *f)
{
    return (f->uses & ~USES_T) == 0;
}

#endif
