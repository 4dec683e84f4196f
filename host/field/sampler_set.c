/* Opens the files and formulas of some fields, moves them through time, and closes them. */
#include "field/sampler_set.h"

#include <stdlib.h>

static bool read_knot(open_field *from, long long knot, double share, failure *why)
{
    const field *const f = from->field;
    from->share = share;
    from->length = f->earlier ? knot_time(&f->line, knot + 1) - knot_time(&f->line, knot) : 0;
    from->subtracts = f->earlier && f->earlier[knot_row(&f->line, knot)].file;
    return overlay_read(&from->overlays[0], knot, false, why) &&
           (!from->subtracts || overlay_read(&from->overlays[1], knot, true, why)) &&
           (share == 0 || overlay_read(&from->overlays[1], knot + 1, false, why));
}

static bool read_around(open_field *from, double time, failure *why)
{
    const field *const f = from->field;
    const long long knot = f->records ? knot_before(&f->line, time) : 0;
    return read_knot(from, knot, f->records ? share_past(&f->line, knot, time) : 0, why);
}

static bool open_one(sampler_set *set, open_field *from, cell_block block, bool lasting,
                     failure *why)
{
    const field *const f = from->field;
    const grid_spec *const grid = set->context.grid;
    if (f->series && !(from->series = calloc(set->threads, sizeof *from->series))) {
        return out_of_memory(why);
    }
    for (size_t n = 0; all_well(why) && n < set->threads; n++) {
        sampler *const s = &set->samplers[n];
        if (f->series) {
            series_open(&from->series[n], f->series, set->context.constants, why);
        }
        if (f->formula) {
            from->formulas[n] = formula_compile(f->formula, f->formula_part, set->context.constants,
                                                s->variables, why);
        }
        if ((f->uses & USES_DEGREES) && !s->to_degrees) {
            s->to_degrees = transform_open(grid->crs, DEGREES_CRS, why);
        }
        from->to_frame[n] = f->frame && !same_crs(grid->crs, f->frame)
                                ? transform_open(grid->crs, f->frame, why)
                                : NULL;
    }
    from->overlays[0] = from->overlays[1] =
        (overlay){.context = &set->context,
                  .field = f,
                  .block = block,
                  .threads = set->threads,
                  .lasting = lasting && !f->records,
                  .placements = lasting ? &set->placements : NULL};
    (void)(f->raster && !(lasting && f->records) && all_well(why) && read_around(from, 0, why));
    return all_well(why) || fail_within(why, "%s", f->key);
}

sampler_set *samplers_open(field_context context, const field *const *fields, cell_block block,
                           size_t threads, bool lasting, failure *why)
{
    size_t count = 0;
    for (const field *const *f = fields; *f; f++) {
        count += 1 + (*f)->layer_count;
    }
    sampler_set *set = calloc(1, sizeof *set + count * sizeof(open_field));
    if (!set) {
        (void)out_of_memory(why);
        return NULL;
    }
    set->context = context;
    set->threads = threads;
    for (; *fields; fields++) {
        for (size_t n = 0; n <= (*fields)->layer_count; n++) {
            open_field *const from = &set->fields[set->field_count++];
            from->field = n > 0 ? &(*fields)->layers[n - 1].value : *fields;
            if (!open_one(set, from, block, lasting, why)) {
                samplers_close(set);
                return NULL;
            }
        }
    }
    return set;
}

bool samplers_move(sampler_set *set, cell_block block, failure *why)
{
    for (open_field *from = set->fields; from < set->fields + set->field_count; from++) {
        const bool held[] = {overlay_move(&from->overlays[0], block),
                             overlay_move(&from->overlays[1], block)};
        if (!(held[0] && held[1]) && !read_around(from, 0, why)) {
            return fail_within(why, "%s", from->field->key);
        }
    }
    return true;
}

open_field *find_open_field(sampler_set *set, const field *f)
{
    open_field *from = set->fields;
    while (from->field != f) {
        from++;
    }
    return from;
}

bool samplers_seek(sampler_set *set, const field *f, long long knot, bool *has_gaps, failure *why)
{
    open_field *const from = find_open_field(set, f);
    overlay *const o = from->overlays;
    bool ok = !f->records || read_knot(from, knot, 0, why) || fail_within(why, "%s", f->key);
    for (open_field *l = from + 1; ok && l <= from + f->layer_count; l++) {
        ok = !l->field->records || read_around(l, knot_time(&f->line, knot), why) ||
             fail_within(why, "%s", l->field->key);
    }
    *has_gaps = o->pixels && (pixels_in_strips(o->pixels) || pixels_have_gaps(o->pixels));
    return ok;
}

size_t samplers_threads(const sampler_set *set)
{
    for (size_t n = 0; n < 2 * set->field_count; n++) {
        const pixels *const p = set->fields[n / 2].overlays[n % 2].pixels;
        if (p && pixels_in_strips(p)) {
            return 1;
        }
    }
    return set->threads;
}

void samplers_close(sampler_set *set)
{
    if (!set) {
        return;
    }
    for (open_field *from = set->fields; from < set->fields + set->field_count; from++) {
        overlay_close(&from->overlays[0]);
        overlay_close(&from->overlays[1]);
        for (size_t n = 0; n < set->threads; n++) {
            formula_free(from->formulas[n]);
            transform_close(from->to_frame[n]);
            if (from->series) {
                series_close(&from->series[n]);
            }
        }
        free(from->series);
    }
    for (size_t n = 0; n < set->threads; n++) {
        transform_close(set->samplers[n].to_degrees);
    }
    while (set->placements) {
        placement *const next = set->placements->next;
        free(set->placements);
        set->placements = next;
    }
    free(set);
}
