/* A record in time from a packed array. */
#include "data/record.h"

#include "data/cf_file.h"
#include "data/dates.h"
#include "data/netcdf_lock.h"

#include <math.h>
#include <stdio.h>

static bool read_series(int file, const record_request *request, time_record *record, arena *owner,
                        failure *why)
{
    const cf_variable v = cf_find(file, ARRAY_VARIABLE);
    const cf_variable clock = cf_series_clock(v);
    cf_dimension dimensions[MAX_RANK];
    if (clock.id < 0 || cf_dimensions(v, dimensions) != 1) {
        return refuse(why, "is no series; give values along time alone, with their times");
    }
    const size_t count = dimensions->length;
    raster times = {.time_units = request->time_units, .times_may_repeat = true};
    if (!cf_read_times(&times, clock, count, owner, why) ||
        !(record->times = arena_allocate(owner, 2 * count, sizeof(double), why))) {
        return false;
    }
    memcpy(record->times, times.times, count * sizeof(double));
    record->values = record->times + count;
    record->count = count;
    record->dated = times.dated;
    snprintf(record->units, sizeof record->units, "%.63s", cf_text(v, "units").chars);
    return cf_check(nc_get_var_double(v.group, v.id, record->values), why);
}

bool load_array_record(const record_request *request, time_record *record, arena *owner,
                       failure *why)
{
    if (request->marks || request->time_column || request->time_zone ||
        request->order != ANY_ORDER) {
        return refuse(why, "takes none of the keys for reading a table; remove them");
    }
    int file = 0;
    lock_netcdf();
    if (cf_open(request->path, request->image, &file, why)) {
        read_series(file, request, record, owner, why);
        cf_check(nc_close(file), why);
    }
    unlock_netcdf(NC_NOERR);
    for (size_t n = 0; all_well(why) && n < record->count; n++) {
        const double time = record->times[n];
        (void)(isfinite(record->values[n]) ||
               refuse(why, "is NaN or infinite at %s; drop that time, or fill it",
                      (record->dated ? iso_date(time) : describe_span(time)).chars));
    }
    return all_well(why);
}
