/* Durations and dates in a case. */
#include "case/keys.h"

#include <math.h>
#include <stdio.h>

bool read_duration(node n, number_range range, double *seconds)
{
    if (!cJSON_IsString(n.json)) {
        return read_number(n, range, seconds);
    }
    return (parse_duration(n.json->valuestring, seconds, n.reader->why) || blame_key(n)) &&
           check_range(n, range, *seconds);
}

static bool read_date(node n, double *date)
{
    const char *words = NULL;
    return read_string(n, &words) &&
           (!words || parse_date(words, PLAIN_DATES, date) ||
            refuse_key(n,
                       "\"%.100s\" is not plainly a date; write it like \"2024-02-29T23:30:00Z\"",
                       words));
}

bool read_start(node n)
{
    n.reader->spec->start = NAN;
    return read_date(n, &n.reader->spec->start);
}

bool read_instant(node n, number_range range, double *time)
{
    const double start = n.reader->spec->start;
    if (!cJSON_IsString(n.json) || !looks_like_date(n.json->valuestring)) {
        return read_duration(n, range, time);
    }
    if (isnan(start)) {
        return refuse_key(n,
                          "is a date, but the case has none; give time.start, the date of t = 0");
    }
    if (!read_date(n, time)) {
        return false;
    }
    *time -= start;
    return range == ANY_NUMBER || *time >= 0 ||
           refuse_key(n, "lies before time.start, %s; give a later date", iso_date(start).chars);
}

phrase describe_time(const case_spec *spec, double time)
{
    phrase when = iso_date(spec->start + time);
    if (isnan(spec->start)) {
        snprintf(when.chars, sizeof when.chars, "t = %.9g", time);
    }
    return when;
}
