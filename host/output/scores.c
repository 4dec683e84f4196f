#include "output/scores.h"

#include "output/csv.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double time, value;
} sample;

typedef struct {
    open_series observed;
    long long knot; /* the next observation of a table */
    sample last;    /* of the result */
    sample peak, observed_peak;
    double count, sum, squares;
} tracker;

static void raise_peak(sample *peak, sample seen)
{
    *peak = seen.value > peak->value ? seen : *peak;
}

static bool compare(tracker *t, const char *name, sample result, double observed, csv_file *table,
                    failure *why)
{
    t->count++;
    t->sum += result.value - observed;
    t->squares += (result.value - observed) * (result.value - observed);
    raise_peak(&t->peak, result);
    raise_peak(&t->observed_peak, (sample){result.time, observed});
    return add_comparison(table, result.time, name, result.value, observed, why);
}

/* A table is met at its own times, so its gaps count for nothing. */
static bool follow(tracker *t, const char *name, sample now, csv_file *table, failure *why)
{
    const series *const s = t->observed.series;
    if (!s->values) {
        return compare(t, name, now, series_value(&t->observed, now.time), table, why);
    }
    bool ok = true;
    for (double time = 0; ok && (time = knot_time(&s->line, t->knot)) <= now.time; t->knot++) {
        const double back = time < now.time ? (now.time - time) / (now.time - t->last.time) : 0;
        ok = compare(t, name, (sample){time, now.value + back * (t->last.value - now.value)},
                     series_at_knot(&t->observed, t->knot), table, why);
    }
    if (t->count > 0 && isfinite(knot_time(&s->line, t->knot))) {
        raise_peak(&t->peak, now);
    }
    t->last = now;
    return ok;
}

static void follow_all(const char *folder, const case_spec *spec, tracker *trackers, failure *why)
{
    const file_path path = path_in(folder, table_forms[GAUGE_TABLE].name);
    FILE *const file = fopen(path.chars, "r");
    csv_file table = {0};
    csv_row cells;
    bool ok = (file && read_csv_row(file, cells))
                  ? open_csv(&table, COMPARISON_TABLE, spec, folder, 0, why)
                  : cannot_write(why, path.chars, "it cannot be read back");
    for (size_t row = 0; ok && read_csv_row(file, cells); row++) {
        const size_t n = row % spec->output.gauge_count;
        const sample now = {strtod(cells[GAUGE_TIME], NULL), strtod(cells[GAUGE_SURFACE], NULL)};
        ok = !trackers[n].observed.series ||
             follow(&trackers[n], spec->output.gauges[n].name, now, &table, why);
    }
    (void)(ok && flush_csv(&table, why));
    close_csv(&table);
    if (file) {
        fclose(file);
    }
}

static score score_of(const tracker *t)
{
    if (!t->observed.series || t->count == 0) {
        return (score){NAN, NAN, NAN, NAN};
    }
    const bool varies = t->observed.series->values || is_function(t->observed.series);
    return (score){sqrt(t->squares / t->count), t->sum / t->count,
                   t->peak.value - t->observed_peak.value,
                   varies ? t->peak.time - t->observed_peak.time : NAN};
}

bool score_gauges(const char *folder, const case_spec *spec, score *scores, failure *why)
{
    const output_spec *const output = &spec->output;
    tracker *const trackers = calloc(output->gauge_count, sizeof *trackers);
    if (!trackers) {
        return out_of_memory(why);
    }
    for (size_t n = 0; n < output->gauge_count; n++) {
        const series *const s = &output->gauges[n].observed;
        trackers[n].peak.value = trackers[n].observed_peak.value = -INFINITY;
        if (s->key && series_open(&trackers[n].observed, s, &spec->constants, why) && s->values) {
            trackers[n].knot = knot_before(&s->line, nextafter(0, -1)) + 1;
        }
    }
    if (all_well(why)) {
        follow_all(folder, spec, trackers, why);
    }
    for (size_t n = 0; n < output->gauge_count; n++) {
        scores[n] = score_of(&trackers[n]);
        series_close(&trackers[n].observed);
    }
    free(trackers);
    return all_well(why);
}
