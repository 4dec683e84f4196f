#include "subgrid/survey.h"

#include "base/machine.h"
#include "field/sampler.h"

#include <stdlib.h>

struct survey {
    terrain terrain;
    value_rule rules[PIXEL_FIELDS];
    size_t threads;
    sampler_set *samplers;
    cell_block pixels; /* of the strip */
    double *values[PIXEL_FIELDS];
    size_t room; /* in each of those */
    failure failures[MAX_WORKERS];
};

survey *survey_open(terrain t, size_t threads, failure *why)
{
    survey *const s = calloc(1, sizeof *s);
    if (!s) {
        (void)out_of_memory(why);
        return NULL;
    }
    s->terrain = t;
    s->threads = threads;
    s->rules[PIXEL_ROUGHNESS] = FINITE_NOT_NEGATIVE;
    s->rules[PIXEL_WATER] = t.context.water_is_surface ? ANY_FINITE : FINITE_NOT_NEGATIVE;
    return s;
}

void survey_close(survey *s)
{
    if (s) {
        samplers_close(s->samplers);
        for (int n = 0; n < PIXEL_FIELDS; n++) {
            free(s->values[n]);
        }
        free(s);
    }
}

size_t rows_per_strip(const terrain *t, size_t width)
{
    return divide_up(1 << 22, width * pixels_in_cell(t, X) * pixels_in_cell(t, Y));
}

static bool make_room(survey *s, size_t count, failure *why)
{
    for (int n = 0; count > s->room && n < PIXEL_FIELDS; n++) {
        free(s->values[n]);
        s->values[n] = s->terrain.fields[n] ? malloc(count * sizeof(double)) : NULL;
        if (s->terrain.fields[n] && !s->values[n]) {
            s->room = 0;
            return out_of_memory(why);
        }
    }
    s->room = larger(s->room, count);
    return true;
}

static bool turn_to_strip(survey *s, failure *why)
{
    if (s->samplers) {
        return samplers_move(s->samplers, s->pixels, why);
    }
    const field *given[PIXEL_FIELDS + 1] = {NULL};
    for (int n = 0, count = 0; n < PIXEL_FIELDS; n++) {
        given[count] = s->terrain.fields[n];
        count += s->terrain.fields[n] != NULL;
    }
    s->samplers = samplers_open(s->terrain.context, given, s->pixels, s->threads, false, why);
    return s->samplers != NULL;
}

static void sample_share(void *context, size_t thread)
{
    survey *const s = context;
    const size_t threads = samplers_threads(s->samplers);
    const size_t width = s->pixels.size[X];
    const size_t runs_in_row = divide_up(width, SAMPLER_RUN);
    const size_t runs = runs_in_row * s->pixels.size[Y];
    bool ok = true;
    for (size_t n = thread * runs / threads; ok && n < (thread + 1) * runs / threads; n++) {
        const size_t i = n % runs_in_row * SAMPLER_RUN;
        const size_t j = n / runs_in_row;
        sampling where = {.set = s->samplers,
                          .thread = thread,
                          .run = {s->pixels.first[X] + i, smaller(SAMPLER_RUN, width - i),
                                  s->pixels.first[Y] + j, -1}};
        for (int k = 0; ok && k < PIXEL_FIELDS; k++) {
            ok = !s->terrain.fields[k] ||
                 sample_checked(&where, s->terrain.fields[k], s->rules[k],
                                s->values[k] + j * width + i, &s->failures[thread]);
            where.b = s->values[PIXEL_BOTTOM] + j * width + i;
        }
    }
}

bool survey_strip(survey *s, cell_block cells, failure *why)
{
    for (int axis = 0; axis < AXES; axis++) {
        s->pixels.first[axis] = cells.first[axis] * pixels_in_cell(&s->terrain, axis);
        s->pixels.size[axis] = cells.size[axis] * pixels_in_cell(&s->terrain, axis);
    }
    if (!make_room(s, s->pixels.size[X] * s->pixels.size[Y], why) || !turn_to_strip(s, why)) {
        return false;
    }
    run_workers(samplers_threads(s->samplers), sample_share, s);
    for (const failure *f = s->failures; f < s->failures + s->threads; f++) {
        if (!all_well(f)) {
            return fail(why, f->status, "%s", f->message);
        }
    }
    return true;
}

patch patch_of(const survey *s, size_t i, size_t j)
{
    patch p = {.size = {pixels_in_cell(&s->terrain, X), pixels_in_cell(&s->terrain, Y)},
               .pitch = s->pixels.size[X]};
    const size_t first =
        (j * p.size[Y] - s->pixels.first[Y]) * p.pitch + (i * p.size[X] - s->pixels.first[X]);
    for (int n = 0; n < PIXEL_FIELDS; n++) {
        p.fields[n] = s->values[n] ? s->values[n] + first : NULL;
    }
    return p;
}
