/* A value over the grid, and perhaps in time: a number, a formula, files, a series, or layers
   of those. */
#ifndef RIPA_FIELD_H
#define RIPA_FIELD_H

#include "data/files/readings.h"
#include "data/raster/raster.h"
#include "data/vector/burn.h"
#include "field/series.h"

typedef enum {
    SUMS_UNSTATED,
    SUMS_OVER_SPAN,
    SUMS_BY_MONTH,
    SUMS_IN_BUCKETS,
    SUMS_SINCE_MIDNIGHT,
    SUMS_SINCE_START,
    SUMS_SINCE_PREVIOUS
} sum_form;

typedef enum { STAMPED_UNSTATED, STAMPED_AT_END, STAMPED_IN_MIDDLE, STAMPED_AT_START } stamp_place;

/* The keys "accumulated" and "stamped": over which interval each record was summed. */
typedef struct {
    sum_form form;
    stamp_place stamped;
    double span; /* of a sum, or of a bucket */
    double zone; /* of its midnight, in seconds ahead of UTC */
} summing;

typedef struct {
    raster raster;
    conversion conversion; /* to SI */
    double accumulated;    /* the time by which that divides sums; 0 if it holds none */
    reading *reading;      /* which is told of the values read; may be NULL */
} field_file;

typedef struct {
    const field_file *file;
    size_t index;  /* along its time axis */
    double weight; /* turns a sum into the rate of its interval; else 1 */
} field_record;

typedef struct layer layer;

typedef struct {
    const char *key; /* NULL if the case gives none, and `number` is the default */
    double number;   /* if there is none of the others */
    const char *formula;
    int formula_part; /* see WHOLE_FORMULA */
    const series *series;
    conversion meaning; /* from the user's terms to the scheme's, as degrees to theta */
    int uses;           /* the variables that its value depends on */
    bool is_temperature, is_rainfall;

    bool on_faces[AXES]; /* it is the velocity along this axis */
    bool is_for_level;   /* its array is a nest's own */
    bool on_pixels;      /* of subgrid terrain, as well as on the cells */
    bool fills_from_nearest;
    bool is_upper_layer;  /* so what lies below fills its gaps */
    bool spares_land;     /* a gap under dry land is no error */
    double fill;          /* for NODATA; NaN if that is an error */
    const raster *raster; /* of the first of its files */
    field_file *files;
    size_t file_count;

    timeline line;               /* of its records, or at which its formula is sampled */
    const field_record *records; /* one for each of those times */
    const field_record *earlier; /* likewise: running sums to subtract, where `file` is set */
    summing summing;
    double first_time; /* by which a checkpoint knows when its records start */

    layer *layers; /* under any that are shapes lies `number` */
    size_t layer_count;

    /* If set, the field is a direction: component `part` of the unit vector up this CRS's y axis,
       which in degrees is north, or across the rows of a mesh. */
    const char *frame;
    const mesh *mesh;
    int part;
} field;

typedef enum { COMBINE_REPLACE, COMBINE_ADD, COMBINE_MAX, COMBINE_MIN } combination;

extern const char *const combination_names[];

/* One entry of a field that is a list. It acts where it has data, or under its shapes. */
struct layer {
    field value; /* which has no layers */
    combination combine;
    bool has_shapes, by_attribute;
    const char *value_units; /* of the field */
    footprint cells, pixels;
    const void *shape_keys; /* for the case's reader, until the grid is known */
};

/* The first raster with coordinates, of the field or of its layers; else NULL. */
const raster *first_raster(const field *f);

typedef enum { ANY_FINITE, FINITE_NOT_NEGATIVE, FINITE_POSITIVE, ANY_VALUE } value_rule;

static inline bool is_uniform(const field *f)
{
    return (f->uses & ~USES_T) == 0;
}

#endif
