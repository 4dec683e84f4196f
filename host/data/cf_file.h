/* Asking a NetCDF file what its variables are, by the CF conventions and else by their names. */
#ifndef RIPA_CF_FILE_H
#define RIPA_CF_FILE_H

#include "data/raster.h"

#include <netcdf.h>

enum { MAX_RANK = 8, NO_AXIS = -1 };

typedef struct {
    int group, id; /* the id is -1 for none */
} cf_variable;

typedef struct {
    int id;
    size_t length;
    cf_variable coordinates;
    int axis; /* X, Y or NO_AXIS */
    bool in_degrees;
    char name[NC_MAX_NAME + 1];
} cf_dimension;

/* Also refuses a file that is cut short, which netCDF would read as zeros. */
bool cf_open(const char *path, file_image image, int *file, failure *why);

/* False, with the failure recorded, unless the code is NC_NOERR. */
bool cf_check(int code, failure *why);

/* "name", or "group/name". */
cf_variable cf_find(int group, const char *name);

/* An attribute; empty, or a count of 0, if there is none. */
phrase cf_text(cf_variable v, const char *name);
const char *cf_long_text(cf_variable v, const char *name, arena *owner, failure *why);
const char *cf_global_text(int file, const char *name, arena *owner, failure *why);
size_t cf_numbers(cf_variable v, const char *name, double *values, size_t room);

/* Whether the variable has this dimension and no other. */
bool cf_lies_along(cf_variable v, int dimension);

/* X, Y or NO_AXIS. */
int cf_axis_by_name(const char *name, bool *in_degrees);

/* Returns the rank, or 0 for a variable that cannot be a grid. */
int cf_dimensions(cf_variable v, cf_dimension dimensions[MAX_RANK]);

/* The variable that `wanted` names, or the only one that is a grid. `name` gets its full name. */
bool cf_choose(int file, const char *wanted, cf_variable *chosen, phrase *name, failure *why);

/* cf_place.c */
bool cf_place_axis(raster *r, int axis, const cf_dimension *d, bool *backwards, arena *owner,
                   failure *why);
bool cf_place_on_earth(raster *r, cf_variable v, const char *name, arena *owner, failure *why);

/* cf_time.c. A clock is the variable that gives the times along a dimension, or the one time of
   the whole file. */
cf_variable cf_clock_of(cf_variable v, const cf_dimension *d);
cf_variable cf_series_clock(cf_variable v); /* of one that has no other dimension */
cf_variable cf_scalar_clock(cf_variable v);
bool cf_read_times(raster *r, cf_variable clock, size_t count, arena *owner, failure *why);

#endif
