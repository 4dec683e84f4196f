/* A field's records in time: its files joined on the case's clock, and checked against the run. */
#include "case/keys.h"

#include <math.h>
#include <stdlib.h>

static int compare_files(const void *a, const void *b)
{
    const double first = ((const field_file *)a)->raster.times[0];
    const double second = ((const field_file *)b)->raster.times[0];
    return (first > second) - (first < second);
}

int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool check_clock(node n, const raster *r, const raster *first)
{
    if (r->time_count == 0) {
        return refuse_key(n,
                          "%s states no time, so it cannot be joined to the others; list only "
                          "NetCDF files with a time axis",
                          r->name);
    }
    if (r->dated && isnan(n.reader->spec->start)) {
        return refuse_key(
            n,
            "%s has dates, but the case has none; give time.start, the date of t = 0, "
            "such as its first, \"%s\", or \"select\" one record",
            r->name, iso_date(r->times[0]).chars);
    }
    return r->dated == first->dated ||
           refuse_key(n, "only one of %s and %s has dates; give \"time_units\"", first->name,
                      r->name);
}

/* Each file takes over from the one before at its own first record. */
static bool join_files(node n, field *f, field_file *files)
{
    case_spec *const spec = n.reader->spec;
    size_t total = 0;
    for (size_t k = 0; k < f->file_count; k++) {
        if (!check_clock(n, &files[k].raster, &files->raster)) {
            return false;
        }
        total += files[k].raster.time_count;
    }
    qsort(files, f->file_count, sizeof *files, compare_files);
    double *const times = arena_allocate(&spec->memory, total, sizeof *times, n.reader->why);
    field_record *const records =
        arena_allocate(&spec->memory, total, sizeof *records, n.reader->why);
    const double origin =
        files->raster.dated ? date_of_zero(spec, files->raster.times[0], f->line.cycle) : 0;
    for (size_t k = 0; times && records && k < f->file_count; k++) {
        const raster *const r = &files[k].raster;
        const double next = k + 1 < f->file_count ? files[k + 1].raster.times[0] : INFINITY;
        if (next == r->times[0]) {
            return refuse_key(n, "%s and %s both start at %s; keep one of them", r->name,
                              files[k + 1].raster.name, describe_time(spec, next - origin).chars);
        }
        for (size_t index = 0; index < r->time_count && r->times[index] < next; index++) {
            times[f->line.count] = r->times[index] - origin;
            records[f->line.count++] = (field_record){&files[k], index};
        }
    }
    f->line.times = times;
    f->records = records;
    return all_well(n.reader->why);
}

static const char *name_at(const field *f, long long knot)
{
    return f->records[knot_row(&f->line, knot)].file->raster.name;
}

static bool check_cover(node n, const field *f, double end, const char *mend)
{
    const case_spec *const spec = n.reader->spec;
    const timeline *const line = &f->line;
    const double first = line->times[0];
    const double last = line->times[line->count - 1];
    /* Single precision may have rounded the file's times. */
    const double slack = 1e-4 * (last - first) / (double)line->count;
    return line->cycle > 0 || (first <= slack && last >= end - slack) ||
           refuse_key(n,
                      "%s%s%s covers %s to %s, and the run %s to %s; mend time.start or time.end, "
                      "%s",
                      name_at(f, 0), f->file_count > 1 ? " to " : "",
                      f->file_count > 1 ? name_at(f, (long long)line->count - 1) : "",
                      describe_time(spec, first).chars, describe_time(spec, last).chars,
                      describe_time(spec, 0).chars, describe_time(spec, spec->end).chars, mend);
}

static double interval_after(const timeline *line, long long knot)
{
    return knot_time(line, knot + 1) - knot_time(line, knot);
}

/* Months differ by a tenth. */
static bool are_alike(double interval, double usual)
{
    return fabs(interval - usual) <= 0.12 * usual;
}

/* The spacing that most records have; 0 if there is none. */
static double usual_interval(const timeline *line, failure *why)
{
    const size_t count = line->count - 1;
    double *const intervals = malloc(count * sizeof *intervals);
    if (!intervals) {
        return out_of_memory(why);
    }
    for (size_t n = 0; n < count; n++) {
        intervals[n] = interval_after(line, (long long)n);
    }
    qsort(intervals, count, sizeof *intervals, compare_numbers);
    const double median = intervals[count / 2];
    size_t alike = 0;
    for (size_t n = 0; n < count; n++) {
        alike += are_alike(intervals[n], median);
    }
    free(intervals);
    return 2 * alike > count ? median : 0;
}

/* The knot from which the records keep a wider spacing to the end, as a forecast's do. */
static long long start_of_thinning(const timeline *line, double usual)
{
    const long long last = (long long)line->count - 1;
    long long knot = last;
    while (knot > 0 && interval_after(line, knot - 1) > 1.75 * usual) {
        knot--;
    }
    return last - knot >= 2 && line->cycle == 0 ? knot : last + 1;
}

static bool check_gaps(node n, const field *f, double end)
{
    const case_spec *const spec = n.reader->spec;
    const timeline *const line = &f->line;
    double allowed = 0;
    if (!read_duration(child(n, "max_gap"), POSITIVE, &allowed)) {
        return false;
    }
    const double usual = allowed > 0 ? 0 : usual_interval(line, n.reader->why);
    const long long thinning = start_of_thinning(line, usual);
    const long long first = knot_before(line, 0);
    for (long long knot = first;
         knot_time(line, knot) < end && knot < first + (long long)line->count; knot++) {
        const double gap = interval_after(line, knot);
        const bool stands_out =
            usual > 0 && gap > 1.75 * usual && (long long)knot_row(line, knot) < thinning;
        if (isfinite(gap) && (allowed > 0 ? gap > 1.0001 * allowed : stands_out)) {
            const double from = knot_time(line, knot);
            return refuse_key(n,
                              "%s lacks the record of %s: none lies between %s and %s; add it, or "
                              "bridge the gap with \"max_gap\": \"%s\"",
                              name_at(f, knot), describe_time(spec, from + usual + allowed).chars,
                              describe_time(spec, from).chars,
                              describe_time(spec, from + gap).chars, describe_span(gap).chars);
        }
    }
    return all_well(n.reader->why);
}

static bool warn_of_other_date(node n, const raster *r, double end)
{
    const case_spec *const spec = n.reader->spec;
    const double time = r->dated && r->time_count == 1 ? r->times[0] - spec->start : NAN;
    return !(time < -86400 || time > end + 86400) ||
           warn_key(n, "%s has one record, of %s, and it serves a run that starts at %s", r->name,
                    iso_date(r->times[0]).chars, iso_date(spec->start).chars);
}

bool read_run_records(node n, field *f, field_file *file)
{
    return join_files(n, f, file) &&
           check_cover(n, f, n.reader->spec->end, "or run the parent longer");
}

/* A sum stands for the rate in the middle of its span. The last holds to the end of that. */
static bool centre_sums(node n, field *f)
{
    double *const times =
        arena_allocate(&n.reader->spec->memory, f->line.count, sizeof *times, n.reader->why);
    for (size_t k = 0; times && k < f->line.count; k++) {
        times[k] = f->line.times[k] - 0.5 * f->files->accumulated;
    }
    f->line.times = times;
    return times != NULL;
}

bool read_records(node n, time_use when, field *f, field_file *files)
{
    const double end = when == THROUGHOUT ? n.reader->spec->end : 0;
    if (f->file_count == 1 && files->raster.time_count <= 1) {
        return warn_of_other_date(n, &files->raster, end);
    }
    f->uses |= USES_T;
    return read_cycle(child(n, "cycle"), &f->line) && join_files(n, f, files) &&
           close_cycle(child(n, "cycle"), &f->line) &&
           check_cover(n, f, end, "add files, or give \"cycle\" if it repeats") &&
           (f->line.count < 2 || check_gaps(n, f, end)) &&
           (f->files->accumulated == 0 || centre_sums(n, f));
}
