/* A record in time, from a table: the readings of a tide gauge, a river or a buoy. */
#ifndef RIPA_RECORD_H
#define RIPA_RECORD_H

#include "base/warnings.h"
#include "data/array.h"
#include "data/dates.h"

/* What the user has said of the file. Each string may be NULL. */
typedef struct {
    const char *path;
    file_image image;
    const char *name; /* for warnings */
    const char *column, *time_column, *time_units, *time_zone;
    date_order order;
    const double *marks; /* of missing values; without them, the usual ones are sought */
    size_t mark_count;
} record_request;

/* The times never fall. One that repeats makes a step. */
typedef struct {
    double *times, *values; /* the second follows the first in memory */
    size_t count;
    bool dated;
    bool has_time_units;
    char units[64]; /* empty if the file states none */
} time_record;

bool load_record(const record_request *request, time_record *record, warnings *notes, failure *why);

/* For load_record. */
bool load_array_record(const record_request *request, time_record *record, arena *owner,
                       failure *why);

#endif
