/* What drives the flow from outside: the forcing fields and the values on the sides. Whatever
   depends on t is evaluated here, on the host, for each step. */
#include "solver/drivers.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const case_spec *spec;
    const field *field;
    value_rule rule;
} forcing_work;

static bool sample_forcing(void *context, const sampling *where, double *const *values,
                           failure *why)
{
    const forcing_work *const w = context;
    return sample_field(where, w->field, values[0], why) &&
           check_values(w->spec, w->field->key, where->run, values[0], w->rule, why);
}

static void load_forcing(solver *s, int which, double time)
{
    /* Behind a wall lies the mirror image of the flow, and so of what drives it. */
    static const int signs[FORCING_FIELDS][AXES] = {[CORIOLIS_FIELD] = {-1, -1},
                                                    [MANNING_FIELD] = {1, 1},
                                                    [WIND_X_FIELD] = {-1, 1},
                                                    [WIND_Y_FIELD] = {1, -1},
                                                    [TARGET_FIELD] = {1, 1}};
    static const value_rule rules[FORCING_FIELDS] = {
        [MANNING_FIELD] = FINITE_NOT_NEGATIVE, [TARGET_FIELD] = FINITE_POSITIVE};
    struct drivers *const d = s->drivers;
    const bool uniform = is_uniform(&s->spec->forcing[which]);
    forcing_work w = {s->spec, &d->fields[which], rules[which]};
    const loading job = {.samplers = d->samplers,
                         .time = time,
                         .count = 1,
                         .targets = {s->forcing[which]},
                         .sample = sample_forcing,
                         .context = &w};
    cell_block cells = s->block;
    cells.size[Y] = uniform ? 1 : cells.size[Y];
    if (all_well(&d->trouble)) {
        load_cells(&s->store, &job, cells, &d->trouble);
    }
    fill_field_halo(s, s->forcing[which], signs[which], uniform);
}

/* A wind that is a pattern times a function of t is sampled once, and only scaled at each step. */
static bool separate_wind(solver *s, int axis, failure *why)
{
    struct drivers *const d = s->drivers;
    field *const wind = &d->fields[WIND_X_FIELD + axis];
    series *const factor = &d->wind_factors[axis];
    text of_place = {0};
    text of_time = {0};
    *factor = (series){.key = wind->key, .number = 1};
    if ((wind->uses & USES_T) && formula_separate(wind->formula, &of_place, &of_time) &&
        !of_place.failed && !of_time.failed) {
        wind->formula = arena_format(&s->memory, why, "%s", of_place.chars);
        wind->uses &= ~USES_T;
        factor->formula = arena_format(&s->memory, why, "%s", of_time.chars);
    }
    text_free(&of_place);
    text_free(&of_time);
    d->vary = d->vary || factor->formula || (wind->uses & USES_T);
    return all_well(why) && series_open(&d->wind_scales[axis], factor, &s->spec->constants, why);
}

static bool wind_needs_bottom(const struct drivers *d)
{
    const int uses = d->fields[WIND_X_FIELD].uses | d->fields[WIND_Y_FIELD].uses;
    return (uses & USES_T) && (uses & USES_B);
}

static bool open_all(solver *s, failure *why)
{
    struct drivers *const d = s->drivers;
    const case_spec *const spec = s->spec;
    const field *fields[FORCING_FIELDS + 2] = {NULL};
    size_t count = 0;
    int uses = 0;
    for (int n = 0; n < FORCING_FIELDS; n++) {
        const bool wind = n == WIND_X_FIELD || n == WIND_Y_FIELD;
        d->fields[n] = spec->forcing[n];
        uses |= d->fields[n].uses;
        if (d->fields[n].key ||
            (wind && (spec->forcing[WIND_X_FIELD].key || spec->forcing[WIND_Y_FIELD].key))) {
            const size_t one_row = (1 + 2 * s->plan.halo_rows) * s->plan.pitch * s->plan.real_bytes;
            s->forcing[n] = device_allocate(
                &s->device, is_uniform(&d->fields[n]) ? one_row : s->plan.field_bytes);
            fields[count++] = &d->fields[n];
        }
    }
    fields[count] = uses & USES_B ? &spec->bottom : NULL;
    for (int side = 0; side < SIDES; side++) {
        const side_spec *const given = &spec->sides[side];
        d->vary = d->vary || series_varies(&given->value) || series_varies(&given->theta);
        (void)(series_open(&d->side_values[side], &given->value, &spec->constants, why) &&
               series_open(&d->side_thetas[side], &given->theta, &spec->constants, why));
    }
    return all_well(why) && separate_wind(s, X, why) && separate_wind(s, Y, why) &&
           (d->samplers = samplers_open(spec, fields, s->block, loading_threads(s),
                                        wind_needs_bottom(d), why));
}

bool open_drivers(solver *s, failure *why)
{
    struct drivers *const d = s->drivers = arena_allocate(&s->memory, 1, sizeof *d, why);
    if (d) {
        open_all(s, why);
    }
    if (!all_sound(s, why) || !d) {
        return false;
    }
    for (int n = 0; n < FORCING_FIELDS; n++) {
        if (s->forcing[n]) {
            load_forcing(s, n, 0);
        }
    }
    if (!((d->fields[WIND_X_FIELD].uses | d->fields[WIND_Y_FIELD].uses) & USES_T)) {
        samplers_close(d->samplers);
        d->samplers = NULL;
    }
    return all_sound(s, why);
}

void close_drivers(solver *s)
{
    struct drivers *const d = s->drivers;
    for (int side = 0; d && side < SIDES; side++) {
        series_close(&d->side_values[side]);
        series_close(&d->side_thetas[side]);
        series_close(&d->wind_scales[side / 2]);
    }
    samplers_close(d ? d->samplers : NULL);
}

bool drivers_vary(const solver *s)
{
    return s->drivers->vary;
}

bool drivers_sound(const solver *s, failure *why)
{
    return !s->drivers || all_well(&s->drivers->trouble) ||
           fail(why, s->drivers->trouble.status, "%s", s->drivers->trouble.message);
}

static double checked(struct drivers *d, const open_series *open, double value, double time,
                      bool positive)
{
    if (open->series->key && !(isfinite(value) && (value > 0 || !positive))) {
        record_failure(&d->trouble, RIPA_BAD_INPUT,
                       "%s: is %g at t = %.9g; make it %s at all times", open->series->key, value,
                       time, positive ? "positive" : "finite");
    }
    return value;
}

static double checked_value(struct drivers *d, open_series *open, double time, bool positive)
{
    return checked(d, open, series_value(open, time), time, positive);
}

void update_drivers(solver *s, double time, double rate, double longest)
{
    struct drivers *const d = s->drivers;
    const double dt = foresee_step(s, time, rate, fmax(longest, 0));
    const double middle = time + 0.5 * dt;
    for (int side = 0; side < SIDES; side++) {
        open_series *const values = &d->side_values[side];
        /* A level pushes on the velocity between this step's and the last one's. */
        s->numbers[NUMBER_SIDE_VALUE + side] =
            s->spec->sides[side].kind == SIDE_DISCHARGE
                ? checked(d, values, mean_side_value(s, side, time, dt), middle, false)
                : checked_value(d, values, time, false) - s->now.datum;
        s->numbers[NUMBER_SIDE_REST + side] = d->side_rests[side] - s->now.datum;
        s->numbers[NUMBER_SIDE_THETA + side] =
            checked_value(d, &d->side_thetas[side], middle, true);
    }
    for (int axis = 0; axis < AXES; axis++) {
        s->numbers[NUMBER_WIND_SCALE + axis] =
            checked_value(d, &d->wind_scales[axis], middle, false);
        if (d->fields[WIND_X_FIELD + axis].uses & USES_T) {
            load_forcing(s, WIND_X_FIELD + axis, middle);
        }
    }
    write_numbers(s);
}
