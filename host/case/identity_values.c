#include "case/identity_values.h"

#include "base/checksum.h"
#include "base/machine.h"

void add_number(text *lines, const char *key, double value)
{
    text_format(lines, "%s = %s\n", key, exact_number(value).chars);
}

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

/* A file is known by its size and the start of its content, so that it may move. An array is
   known as its copy will be. */
static bool add_file(text *lines, const field *f, const field_file *file, const char *key,
                     failure *why)
{
    const raster *const r = &file->raster;
    const size_t most = ((size_t)1 << 30) / f->file_count;
    size_t bytes = r->image.size;
    uint32_t checksum = checksum_bytes(r->image.bytes, smaller(bytes, most));
    const bool read = r->image.bytes || checksum_path(r->name, most, &bytes, &checksum);
    const char *const variable = r->variable ? r->variable : "";
    text_format(lines,
                "%s = a file of %zu bytes with checksum %08x, variable %08x, scale %.17g, "
                "offset %.17g, nodata %.17g\n",
                key, bytes, checksum, checksum_bytes(variable, strlen(variable)),
                file->conversion.scale, file->conversion.offset, f->fill);
    return read || refuse(why, "%s: %s cannot be read", key, r->name);
}

static void add_reading(text *lines, const field *f, const char *key)
{
    const raster *const r = f->raster;
    add_place(lines, key, r->crs.wkt, r->axes);
    text_format(lines, "%s.member = %08x\n%s.nodata = %s\n", key,
                r->member ? checksum_bytes(r->member, strlen(r->member)) : 0, key,
                f->fills_from_nearest ? "nearest" : "not nearest");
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

void add_series(text *lines, const series *s, const char *key)
{
    if (s->tide) {
        add_tide(lines, s->tide, key);
    } else if (s->formula) {
        add_formula(lines, key, s->formula);
    } else if (s->values) {
        /* The values follow the times. */
        const size_t rows = (size_t)(s->values - s->line.times);
        text_format(lines, "%s = %zu rows with checksum %08x\n", key, rows,
                    checksum_bytes(s->line.times, 2 * rows * sizeof *s->values));
    } else {
        add_number(lines, key, s->number);
    }
    add_usage(lines, key, &s->line, s->meaning);
}

static void add_plain_field(text *lines, const field *f, const char *key, failure *why)
{
    if (f->series) {
        add_series(lines, f->series, key);
    } else if (f->formula) {
        add_formula(lines, key, f->formula);
    } else if (f->raster) {
        for (size_t n = 0; n < f->file_count && add_file(lines, f, &f->files[n], key, why); n++) {
        }
        add_reading(lines, f, key);
    } else {
        add_number(lines, key, f->number);
    }
    add_usage(lines, key, &f->line, f->meaning);
}

void add_footprint(text *lines, const char *key, footprint cells)
{
    text_format(lines, "%s.shapes = %zu runs of cells with checksum %08x\n", key, cells.count,
                checksum_bytes(cells.spans, cells.count * sizeof *cells.spans));
}

void add_field(text *lines, const field *f, const char *key, failure *why)
{
    if (!f->layers) {
        add_plain_field(lines, f, key, why);
        return;
    }
    text_format(lines, "%s = %zu layers\n", key, f->layer_count);
    add_usage(lines, key, &(timeline){0}, f->meaning);
    for (size_t n = 0; n < f->layer_count; n++) {
        const layer *const l = &f->layers[n];
        phrase own;
        snprintf(own.chars, sizeof own.chars, "%s[%zu]", key, n);
        text_format(lines, "%s.combine = %s\n", own.chars, combination_names[l->combine]);
        add_plain_field(lines, &l->value, own.chars, why);
        add_footprint(lines, own.chars, l->cells);
    }
}
