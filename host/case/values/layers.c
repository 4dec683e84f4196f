/* Reads a field that may be a list of layers, each of which acts where it has data. */
#include "base/limits.h"
#include "base/numbers.h"
#include "case/values/values.h"
#include "field/locator.h"

#include <math.h>
#include <stdlib.h>

static bool read_shape_layer(node n, quantity wanted, layer *l)
{
    const node value = child(n, "value");
    node *const kept = arena_allocate(&n.reader->spec->memory, 1, sizeof *kept, n.reader->why);
    if (!kept || !read_object(n, WORDS(SHAPE_KEYS, "value", "attribute", "classes", "units",
                                       "scale", "offset"))) {
        return false;
    }
    *kept = n;
    l->shape_keys = kept;
    l->has_shapes = true;
    l->value_units = wanted.units;
    /* Without either key, heights may come from the vertices. */
    l->by_attribute = child(n, "attribute").json || (!value.json && wanted.is_elevation);
    l->value.key = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.key);
    conversion to_si;
    const bool ok =
        (!child(n, "classes").json ||
         require(child(n, "attribute"), "the one that holds the codes")) &&
        (l->by_attribute ? forbid(value, "\"attribute\" already sets it")
                         : require(value, "the value under the shapes, or an \"attribute\"")) &&
        read_plain_field(value, wanted, &l->value) && read_conversion(n, "", "", wanted, &to_si);
    if (ok) {
        add_meaning(&l->value, to_si);
    }
    return ok;
}

static bool read_layer(node n, quantity wanted, bool is_first, layer *l)
{
    int combine = COMBINE_REPLACE;
    n.spare_key = "combine";
    if (!read_choice(child(n, "combine"), combination_names, &combine)) {
        return false;
    }
    l->combine = (combination)combine;
    if (child(n, "shapes").json) {
        return read_shape_layer(n, wanted, l);
    }
    const bool wraps = child(n, "value").json != NULL;
    if ((wraps && !read_object(n, WORDS("value"))) ||
        !read_plain_field(wraps ? child(n, "value") : n, wanted, &l->value)) {
        return false;
    }
    l->value.is_upper_layer = !is_first;
    const field *const f = &l->value;
    const bool has_gaps = f->raster && isnan(f->fill) && !f->fills_from_nearest;
    return is_first || has_gaps || l->combine != COMBINE_REPLACE ||
           refuse_key(n, "has a value everywhere, and would hide all the layers before it; put it "
                         "first, or give it \"combine\" or \"shapes\"");
}

static bool read_layers(node n, quantity wanted, field *f)
{
    const size_t count = count_entries(n);
    if (count == 0 || count > MAX_LAYERS) {
        return refuse_key(n, "must list from 1 to the limit of %d layers", MAX_LAYERS);
    }
    f->layers = arena_allocate(&n.reader->spec->memory, count, sizeof *f->layers, n.reader->why);
    f->uses = USES_X | USES_Y;
    for (node entry = first_entry(n); f->layers && entry.json; entry = next_entry(n, entry)) {
        if (!read_layer(entry, wanted, entry.index == 0, &f->layers[f->layer_count++])) {
            return false;
        }
    }
    return f->layers != NULL;
}

/* Lists the knots that bracket the run. A step in a time series becomes a very short slope. */
static void list_knots(const timeline *line, double end, text *times)
{
    const long long first = knot_before(line, 0);
    for (long long knot = first;
         (knot == first || knot_time(line, knot - 1) <= end) && knot - first <= MAX_RECORDS;
         knot++) {
        double time = knot_time(line, knot);
        if (line->is_stepped && isfinite(time)) {
            text_append(times, (const char *)&time, sizeof time);
        }
        time -= line->is_stepped || time == knot_time(line, knot + 1) ? 1e-9 * fabs(time) : 0;
        text_append(times, (const char *)&time, isfinite(time) ? sizeof time : 0);
    }
}

static bool keep_knots(case_reader *reader, field *f, text *times)
{
    const size_t count = times->length / sizeof(double);
    if (count > MAX_RECORDS) {
        return refuse(reader->why, "%s: its layers have more than the limit of %d records", f->key,
                      MAX_RECORDS);
    }
    double *const kept = arena_allocate(&reader->spec->memory, count, sizeof *kept, reader->why);
    if (!kept || times->failed) {
        return out_of_memory(reader->why);
    }
    memcpy(kept, times->chars, times->length);
    qsort(kept, count, sizeof *kept, compare_numbers);
    for (size_t n = 0; n < count; n++) {
        kept[f->line.count] = kept[n];
        f->line.count += f->line.count == 0 || kept[n] > kept[f->line.count - 1];
    }
    f->line.times = kept;
    return true;
}

/* The field has a record wherever any layer has one, unless one changes without records. */
static bool join_timelines(case_reader *reader, field *f)
{
    text times = {0};
    const char *unsampled = NULL;
    bool reads_records = false;
    for (const layer *l = f->layers; l < f->layers + f->layer_count; l++) {
        const timeline *const line = l->value.series ? &l->value.series->line : &l->value.line;
        if ((l->value.uses & USES_T) && has_knots(line)) {
            list_knots(line, reader->spec->end, &times);
        } else if (l->value.uses & USES_T) {
            unsampled = l->value.key;
        }
        reads_records = reads_records || l->value.records;
    }
    if (unsampled && reads_records) {
        (void)refuse(reader->why,
                     "%s: must be sampled, to join layers that have records; write {\"formula\": "
                     "..., \"every\": DURATION}",
                     unsampled);
    } else if (!unsampled && times.chars) {
        keep_knots(reader, f, &times);
    }
    text_free(&times);
    return all_well(reader->why);
}

bool check_overlap(case_reader *reader, const field *f)
{
    const raster *const r = f->raster;
    return !r || reader->spec->nest.parent || lies_over(&reader->spec->grid, r, reader->why) ||
           refuse(reader->why,
                  "%s: %s misses the grid: it spans %s; give its \"crs\", or leave it out", f->key,
                  r->name, describe_extent(r).chars);
}

static bool check_layers(case_reader *reader, field *f, int extra_variables)
{
    for (layer *l = f->layers; l < f->layers + f->layer_count; l++) {
        const node *const keys = l->shape_keys;
        l->shape_keys = NULL;
        l->value.on_pixels = f->on_pixels;
        if (!check_plain_field(reader, &l->value, extra_variables) ||
            !check_overlap(reader, &l->value) ||
            (keys && !read_shapes(*keys, false, l->by_attribute ? l : NULL, &l->cells,
                                  f->on_pixels ? &l->pixels : NULL))) {
            return false;
        }
        f->uses |= l->value.uses;
    }
    return !(extra_variables & USES_T) || join_timelines(reader, f);
}

bool is_layered(node n)
{
    return child(n, "shapes").json || (cJSON_IsArray(n.json) && !cJSON_IsArray(n.json->child));
}

bool read_field(node n, quantity wanted, field *f)
{
    if (is_layered(n)) {
        f->key = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.key);
        return read_layers(n, wanted, f);
    }
    return read_plain_field(n, wanted, f);
}

bool check_field(case_reader *reader, field *f, int extra_variables)
{
    return (f->layers ? check_layers : check_plain_field)(reader, f, extra_variables);
}
