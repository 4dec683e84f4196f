/* When a NetCDF variable holds: its time axis, or the single time that goes with it. */
#include "data/cf_file.h"

#include "base/limits.h"
#include "data/dates.h"

#include <math.h>

static bool has_epoch(cf_variable v)
{
    return strcasestr(cf_text(v, "units").chars, " since ") != NULL;
}

cf_variable cf_clock_of(cf_variable v, const cf_dimension *d)
{
    if (has_epoch(d->coordinates)) {
        return d->coordinates;
    }
    /* A forecast counts steps, and dates them in another variable. */
    for (cf_variable other = {v.group, 0}; nc_inq_varndims(v.group, other.id, NULL) == NC_NOERR;
         other.id++) {
        if (cf_lies_along(other, d->id) && has_epoch(other)) {
            return other;
        }
    }
    const bool is_time = is_among(d->name, WORDS("time", "t", "times")) ||
                         is_among(cf_text(d->coordinates, "axis").chars, WORDS("T")) ||
                         is_among(cf_text(d->coordinates, "standard_name").chars, WORDS("time"));
    return is_time ? d->coordinates : (cf_variable){v.group, -1};
}

cf_variable cf_series_clock(cf_variable v)
{
    cf_dimension dimensions[MAX_RANK];
    return cf_dimensions(v, dimensions) == 1 ? cf_clock_of(v, dimensions)
                                             : (cf_variable){v.group, -1};
}

cf_variable cf_scalar_clock(cf_variable v)
{
    for (const char *const *name = WORDS("valid_time", "time"); *name; name++) {
        const cf_variable clock = cf_find(v.group, *name);
        int rank = -1;
        if (has_epoch(clock) && nc_inq_varndims(clock.group, clock.id, &rank) == NC_NOERR &&
            rank == 0) {
            return clock;
        }
    }
    return (cf_variable){v.group, -1};
}

/* In the standard calendar a date before the reform is a Julian one. Year 0 is in neither, and
   marks a climatology. */
static double julian_lead(double date)
{
    const double year_one = -62135596800;
    const double march_of_year_zero = -62162035200;
    if (date >= GREGORIAN_REFORM || date < year_one) {
        return 0;
    }
    /* Three centuries in four are a quarter of a day shorter than the mean. */
    const double centuries = floor((floor((date - march_of_year_zero) / 86400) + 0.75) / 36524.25);
    return 86400 * (centuries - floor(centuries / 4) - 2);
}

static bool read_units(const raster *r, cf_variable clock, time_units *units, failure *why)
{
    if (r->time_units) {
        return parse_time_units(r->time_units, units, why) || fail_within(why, "\"time_units\"");
    }
    const phrase stated = cf_text(clock, "units");
    const phrase calendar = cf_text(clock, "calendar");
    /* A result without dates has this epoch only to please CF. */
    if (!*stated.chars || strcmp(stated.chars, UNDATED_SECONDS) == 0) {
        *units = (time_units){1, NAN};
        return true;
    }
    const bool proleptic = is_among(calendar.chars, WORDS("proleptic_gregorian"));
    if (!proleptic && !is_among(calendar.chars, WORDS("", "standard", "gregorian"))) {
        return refuse(why,
                      "its times, in \"%.80s\", follow the calendar \"%.40s\", and only the "
                      "Gregorian one is known; convert them, or give \"time_units\" to count them "
                      "from a real date",
                      stated.chars, calendar.chars);
    }
    if (!parse_time_units(stated.chars, units, why)) {
        return fail_within(why, "its time axis, which \"time_units\" can restate");
    }
    units->epoch += proleptic ? 0 : julian_lead(units->epoch);
    return true;
}

static phrase describe_entry(const raster *r, size_t record)
{
    return r->dated ? iso_date(r->times[record]) : describe_span(r->times[record]);
}

bool cf_read_times(raster *r, cf_variable clock, size_t count, arena *owner, failure *why)
{
    if (count == 0 || count > MAX_RECORDS) {
        return refuse(why, "it has %zu records in time; give from 1 to the limit of %d", count,
                      MAX_RECORDS);
    }
    time_units units;
    double *const times = arena_allocate(owner, count, sizeof *times, why);
    if (!times || !read_units(r, clock, &units, why) ||
        !cf_check(nc_get_var_double(clock.group, clock.id, times), why)) {
        return false;
    }
    conversion packing = NO_CONVERSION;
    cf_numbers(clock, "scale_factor", &packing.scale, 1);
    cf_numbers(clock, "add_offset", &packing.offset, 1);
    r->times = times;
    r->dated = !isnan(units.epoch);
    for (size_t n = 0; n < count; n++) {
        times[n] = (times[n] * packing.scale + packing.offset) * units.seconds;
        /* An hour is no exact fraction of a day. */
        times[n] = r->dated ? round(1000 * (times[n] + units.epoch)) / 1000 : times[n];
        if (!(fabs(times[n]) < 1e13)) {
            return refuse(why, "record %zu, after %s, has no time; mend its time axis", n,
                          n ? describe_entry(r, n - 1).chars : "none");
        }
        if (n > 0 && (r->times_may_repeat ? times[n] < times[n - 1] : times[n] <= times[n - 1])) {
            return refuse(why, "its record of %s follows that of %s; sort them, and drop repeats",
                          describe_entry(r, n).chars, describe_entry(r, n - 1).chars);
        }
    }
    r->time_count = count;
    return true;
}
