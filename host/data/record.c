#include "data/record.h"

#include "data/fills.h"
#include "data/stamps.h"

#include <string.h>

typedef struct {
    const record_request *request;
    sheet *sheet;
    stamps stamps;
    size_t column;
    size_t rows;
    value_span others;
} reading;

static bool survey_values(reading *r, failure *why)
{
    r->others = NO_VALUES;
    for (double value = 0;
         sheet_next(r->sheet, why) && sheet_number(r->sheet, r->column, &value, why); r->rows++) {
        if (!is_surely_fill(value) && !is_usual_fill(value, true)) {
            r->others = (value_span){fmin(r->others.low, value), fmax(r->others.high, value)};
        }
    }
    return all_well(why) && sheet_rewind(r->sheet, why);
}

static bool is_missing(const reading *r, double value)
{
    bool missing = is_surely_fill(value);
    for (size_t n = 0; n < r->request->mark_count; n++) {
        missing = missing || value == r->request->marks[n];
    }
    /* Someone who types a short hydrograph such as 0, 99, 0 or 10, 99, 10 means it. */
    const double most = fmax(r->others.high, 0);
    const bool may_be_typed = value > 0 && r->rows < 6 && (most == 0 || most > value / 20);
    return missing || (!r->request->marks && is_usual_fill(value, true) && !may_be_typed &&
                       stands_apart(value, r->others));
}

/* How often something happened, and on which line first. */
typedef struct {
    size_t count, line;
} incidents;

static void note(incidents *i, const sheet *s)
{
    i->line = i->count++ ? i->line : sheet_line(s);
}

static void reverse(double *values, size_t count)
{
    for (size_t n = 0; n < count / 2; n++) {
        const double kept = values[n];
        values[n] = values[count - 1 - n];
        values[count - 1 - n] = kept;
    }
}

static bool read_rows(const reading *r, time_record *record, incidents *gaps, incidents *steps,
                      failure *why)
{
    sheet *const s = r->sheet;
    double direction = 0; /* some services list the newest first */
    for (size_t row = 0; row < r->rows && sheet_next(s, why); row++) {
        const size_t n = record->count;
        if (!read_stamp(s, &r->stamps, &record->times[n], why) ||
            !sheet_number(s, r->column, &record->values[n], why)) {
            return false;
        }
        if (is_missing(r, record->values[n])) {
            note(gaps, s);
            continue;
        }
        const double advance = n > 0 ? record->times[n] - record->times[n - 1] : 0;
        if (advance * direction < 0) {
            return refuse(
                why,
                "line %zu: this time is out of order with those before it; sort the rows, "
                "and write times in UTC or with their offset",
                sheet_line(s));
        }
        direction = advance != 0 ? copysign(1, advance) : direction;
        const bool repeats = n > 0 && advance == 0;
        if (repeats && record->values[n] != record->values[n - 1]) {
            note(steps, s);
        }
        record->count += !repeats || record->values[n] != record->values[n - 1];
    }
    if (direction < 0) {
        reverse(record->times, record->count);
        reverse(record->values, record->count);
    }
    return all_well(why);
}

static bool report(const reading *r, const time_record *record, incidents gaps, incidents steps,
                   warnings *notes, failure *why)
{
    const char *const name = r->request->name;
    if (record->count == 0) {
        return refuse(why, "column %zu has only marks of missing values; choose another \"column\"",
                      r->column + 1);
    }
    /* A staircase has two columns, and a list of stations more. */
    if (4 * steps.count > record->count && r->sheet->width > r->stamps.count + 1) {
        return refuse(why,
                      "line %zu: the times repeat throughout, as if several stations shared the "
                      "file; keep the rows of one, or name another \"time_column\"",
                      steps.line);
    }
    return (gaps.count == 0 ||
            add_warning(notes, why,
                        "%s: %zu of %zu values are missing, the first on line %zu; each gap is "
                        "bridged by a straight line (\"nodata\" says which numbers mark one)",
                        name, gaps.count, r->rows, gaps.line)) &&
           (steps.count == 0 ||
            add_warning(notes, why,
                        "%s: %zu rows repeat the time before them with another value, the first on "
                        "line %zu; the series steps there",
                        name, steps.count, steps.line));
}

static bool read_record(reading *r, time_record *record, warnings *notes, failure *why)
{
    sheet *const s = r->sheet;
    if (s->table.lines.file_bytes > MAX_SERIES_BYTES) {
        return refuse(why, "the file is larger than the limit of %d MiB; thin the series",
                      MAX_SERIES_BYTES >> 20);
    }
    if (s->width == 0) {
        return refuse(why, "holds no rows of numbers; give time and value on each");
    }
    if (!find_stamps(s, r->request, &r->stamps, why) ||
        !(r->request->column ? find_column(s, r->request->column, "column", &r->column, why)
                             : find_values(s, r->stamps.taken, "column", &r->column, why))) {
        return false;
    }
    if (r->stamps.taken[r->column]) {
        return refuse(why, "column %zu holds the time; choose another \"column\"", r->column + 1);
    }
    if (!survey_values(r, why) ||
        !(record->times = arena_allocate(notes->owner, 2 * r->rows, sizeof(double), why))) {
        return false;
    }
    const heading *const h = &s->columns[r->column].heading;
    memcpy(record->units, *h->units ? h->units : s->remark.units, sizeof record->units);
    record->dated = r->stamps.is_date || !isnan(r->stamps.units.epoch);
    record->has_time_units = r->stamps.has_units;
    record->values = record->times + r->rows;
    incidents gaps = {0};
    incidents steps = {0};
    if (!read_rows(r, record, &gaps, &steps, why)) {
        return false;
    }
    record->values = memmove(record->times + record->count, record->values,
                             record->count * sizeof *record->values);
    return report(r, record, gaps, steps, notes, why);
}

bool load_record(const record_request *request, time_record *record, warnings *notes, failure *why)
{
    *record = (time_record){0};
    if (request->image.bytes || is_array_file(request->path)) {
        return load_array_record(request, record, notes->owner, why);
    }
    reading r = {.request = request, .sheet = sheet_open(request->path, 2, why)};
    const bool read = r.sheet && read_record(&r, record, notes, why);
    return sheet_close(r.sheet, why) && read;
}
