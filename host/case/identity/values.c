/* Writes the lines of an identity for a time series, a tide or a field. */
#include "case/identity/lines.h"

#include "base/checksum.h"

#include <stdlib.h>

/* Spaces in a formula change nothing. */
static void add_formula(text *lines, const char *key, const char *source)
{
    text_format(lines, "%s = ", key);
    for (const char *c = source; *c; c++) {
        text_append(lines, c, (unsigned char)*c > ' ');
    }
    text_format(lines, "\n");
}

/* By where a point lies on the globe, since each version of GDAL words a CRS in its own way. */
void add_place(text *lines, const char *key, const char *crs, const grid_axis axes[AXES])
{
    double point[AXES] = {axes[X].low, axes[Y].low};
    failure not_on_earth = {0};
    transform *const to_degrees =
        crs && !is_in_degrees(crs) ? transform_open(crs, NULL, &not_on_earth) : NULL;
    if (to_degrees) {
        transform_points(to_degrees, 1, &point[X], &point[Y]);
    }
    transform_close(to_degrees);
    text_format(lines, "%s%scrs.corner = %s %.7g, %.7g\n", key, *key ? "." : "",
                crs ? "degrees" : "local", point[X] + 0.0, point[Y] + 0.0);
}

static void add_reading(text *lines, const field *f, const char *key)
{
    const raster *const r = f->raster;
    add_place(lines, key, r->crs.wkt, r->axes);
    text_format(lines, "%s.member = %08x\n%s.nodata = %s\n", key,
                r->member ? checksum_bytes(r->member, strlen(r->member)) : 0, key,
                f->fills_from_nearest ? "nearest" : "not nearest");
    text_format(lines, "%s.records = sums of kind %d over %.17g, stamped %d, pointing %d\n", key,
                f->summing.form, f->summing.span, f->summing.stamped, r->points);
    for (size_t n = 0; r->classes && n < r->classes->count; n++) {
        const map_class *const own = &r->classes->list[n];
        text_format(lines, "%s.classes[%.15g] = %.15g\n", key, own->code, own->value);
    }
    if (r->classes) {
        text_format(lines, "%s.classes = %zu, and otherwise %.15g\n", key, r->classes->count,
                    r->classes->otherwise);
    }
    for (size_t n = 0; n < r->selection_count; n++) {
        const selection *const s = &r->selections[n];
        text_format(lines, "%s.select.%.*s = %zu\n", key, (int)strcspn(s->dimension, " \n"),
                    s->dimension,
                    s->index == NO_INDEX ? checksum_bytes(s->value, strlen(s->value)) : s->index);
    }
}

void add_usage(text *lines, const char *key, const timeline *line, conversion meaning)
{
    text_format(lines, "%s.timing = every %.17g, cycle %.17g, from %.17g\n", key, line->every,
                line->cycle, line->count ? line->times[0] : 0);
    text_format(lines, "%s.conversion = times %.17g plus %.17g\n", key,
                meaning.scale == 0 ? 1 : meaning.scale, meaning.offset);
}

void add_tide(text *lines, const tide *t, const char *key)
{
    text_format(lines, "%s = a tide about %.17g:", key, t->mean);
    for (const harmonic *h = t->harmonics; h < t->harmonics + t->count; h++) {
        text_format(lines, " %.17g at %.17g, speed %.7f;", h->amplitude, h->phase,
                    speed_of(h->constituent));
    }
    text_format(lines, "\n");
}

/* Later rows change nothing that has been computed, unless the series repeats or had run out. */
static size_t rows_known(const series *s, const char *key, earlier_identity *past)
{
    const size_t rows = (size_t)(s->values - s->line.times); /* the values follow the times */
    phrase start;
    const int length = snprintf(start.chars, sizeof start.chars, "%.390s = ", key);
    const char *const line = find_line(past, start.chars, (size_t)length);
    const size_t known = line ? strtoul(line + length, NULL, 10) : 0;
    const size_t given = s->line.cycle == 0 ? s->line.count : 0;
    return known > 0 && known < given && s->line.times[known - 1] >= past->time ? known : rows;
}

void add_series(text *lines, const series *s, const char *key, earlier_identity *past)
{
    if (s->tide) {
        add_tide(lines, s->tide, key);
    } else if (s->formula) {
        add_formula(lines, key, s->formula);
    } else if (s->values) {
        const size_t rows = rows_known(s, key, past);
        const size_t bytes = rows * sizeof *s->values;
        text_format(lines, "%s = %zu rows with checksum %08x\n", key, rows,
                    checksum_more(checksum_bytes(s->line.times, bytes), s->values, bytes));
    } else {
        add_number(lines, key, s->number);
    }
    add_usage(lines, key, &s->line, s->meaning);
}

static void add_plain_field(text *lines, const field *f, const char *key, earlier_identity *past,
                            failure *why)
{
    timeline line = f->line;
    if (f->series) {
        add_series(lines, f->series, key, past);
    } else if (f->formula) {
        add_formula(lines, key, f->formula);
    } else if (f->raster) {
        add_files(lines, f, key, past, why);
        add_reading(lines, f, key);
        line.times = &f->first_time;
    } else {
        add_number(lines, key, f->number);
    }
    add_usage(lines, key, &line, f->meaning);
}

void add_footprint(text *lines, const char *key, footprint cells)
{
    text_format(lines, "%s.shapes = %zu runs of cells with checksum %08x\n", key, cells.count,
                checksum_bytes(cells.spans, cells.count * sizeof *cells.spans));
}

void add_field(text *lines, const field *f, const char *key, earlier_identity *past, failure *why)
{
    if (!f->layers) {
        add_plain_field(lines, f, key, past, why);
        return;
    }
    text_format(lines, "%s = %zu layers\n", key, f->layer_count);
    add_usage(lines, key, &(timeline){0}, f->meaning);
    for (size_t n = 0; n < f->layer_count; n++) {
        const layer *const l = &f->layers[n];
        phrase own;
        snprintf(own.chars, sizeof own.chars, "%s[%zu]", key, n);
        text_format(lines, "%s.combine = %s\n", own.chars, combination_names[l->combine]);
        add_plain_field(lines, &l->value, own.chars, past, why);
        add_footprint(lines, own.chars, f->on_pixels ? l->pixels : l->cells);
    }
}
