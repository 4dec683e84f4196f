/* One field, at one time, from the case to the device. */
#include "base/machine.h"
#include "device/loading.h"
#include "forcing/internal.h"

#include <math.h>

/* Opens samplers for the slots whose pace has its bit set in `paces`. NULL if there are none. */
sampler_set *open_samplers(forcing *f, int paces, bool lasting, failure *why)
{
    const field *fields[MAX_SLOTS + 2] = {NULL};
    size_t count = 0;
    int uses = 0;
    for (const held_slot *held = f->slots; held < f->slots + f->slot_count; held++) {
        if (is_sampled(held->slot, paces)) {
            fields[count++] = &held->slot->pattern;
            uses |= held->slot->pattern.uses;
        }
    }
    fields[count] = uses & USES_B ? &f->setup.spec->bottom : NULL;
    return count > 0 && all_well(why)
               ? samplers_open(context_of(f->setup.spec), fields, f->setup.store.block,
                               f->setup.threads, lasting, why)
               : NULL;
}

typedef struct {
    const forcing_setup *setup;
    const term_slot *slot;
    extent found[MAX_WORKERS];
} upload_job;

static bool sample_run(void *context, const sampling *cells, double *const *values, failure *why)
{
    upload_job *const job = context;
    const cell_block block = job->setup->store.block;
    const cell_run run = cells->run;
    sampling where = *cells;
    double wet[SAMPLER_RUN];
    if (job->setup->land) {
        const bool *const land = job->setup->land + (run.row - block.first[Y]) * block.size[X] +
                                 (run.first - block.first[X]);
        for (size_t n = 0; n < run.count; n++) {
            wet[n] = land[n] ? 0 : INFINITY;
        }
        where.h = wet;
    }
    if (!sample_checked(&where, &job->slot->pattern, job->slot->input->rule, values[0], why)) {
        return false;
    }
    extent found = job->found[where.thread];
    for (size_t n = 0; n < run.count; n++) {
        found.low = values[0][n] < found.low ? values[0][n] : found.low;
        found.high = values[0][n] > found.high ? values[0][n] : found.high;
    }
    job->found[where.thread] = found;
    return true;
}

extent send_field(const forcing *f, const real_store *store, sampler_set *samplers,
                  const term_slot *slot, double time, cl_mem buffer, failure *why)
{
    extent all = {INFINITY, -INFINITY};
    upload_job job = {.setup = &f->setup, .slot = slot};
    for (size_t n = 0; n < MAX_WORKERS; n++) {
        job.found[n] = all;
    }
    const loading loading = {.samplers = samplers,
                             .time = time,
                             .count = 1,
                             .targets = {buffer},
                             .sample = sample_run,
                             .context = &job};
    cell_block cells = store->block;
    cells.size[Y] = is_uniform(&slot->pattern) ? 1 : cells.size[Y];
    if (all_well(why) && !load_cells(store, &loading, cells, why) &&
        (slot->pattern.uses & USES_T) &&
        !strstr(why->message, describe_time(f->setup.spec->start, time).chars)) {
        record_context(why, "at %s", describe_time(f->setup.spec->start, time).chars);
    }
    for (size_t n = 0; n < MAX_WORKERS; n++) {
        all = (extent){fmin(all.low, job.found[n].low), fmax(all.high, job.found[n].high)};
    }
    return all;
}

ghost_rule ghost_rule_of(const term_slot *slot)
{
    const int axes = mirrored_axes(slot->input);
    return (ghost_rule){{axes >> X & 1 ? -1 : 1, axes >> Y & 1 ? -1 : 1},
                        is_uniform(&slot->pattern)};
}

void fill_slot_halo(forcing *f, const term_slot *slot, cl_mem buffer)
{
    f->setup.fill_halo(f->setup.owner, buffer, ghost_rule_of(slot));
}

/* Over the whole grid, and over all the rows of a series. */
static double greatest_value(forcing *f, const term_slot *slot, double most)
{
    const series *const s = &slot->factor;
    for (size_t n = 0; is_uniform(&slot->pattern) && s->values && n < s->line.count; n++) {
        most = fmax(most, converted(s->meaning, s->values[n]));
    }
    team_maximum(f->setup.team, &most, 1);
    return most;
}

static void check_weather_units(forcing *f, const term_slot *slot, double most)
{
    const input_form form = slot->input->form;
    const char *const fault =
        form == AS_CELSIUS && most > 150
            ? "in kelvin; add \"units\": \"K\", as in {\"series\": 283, \"units\": \"K\"}"
        : form == AS_PERCENT && most > 150 ? "no relative humidity in percent"
        : form == AS_PERCENT && most > 0 && most <= 1.05
            ? "a share; add \"units\": \"1\", or give percent"
        : form == AS_RADIATION && most > 3000
            ? "not in W/m2; for sums in J/m2 give \"accumulated\", as in \"1 h\""
            : NULL;
    if (fault) {
        record_failure(&f->trouble, RIPA_BAD_INPUT, "%s: reaches %.6g, which is plainly %s",
                       slot->given.key, most, fault);
    }
}

/* No rain on Earth comes near a tenth of a metre a second. */
static void check_rain_units(forcing *f, const term_slot *slot, double most)
{
    if (most > 0.1 && fabs(f->setup.spec->gravity - 9.8) < 0.1) {
        record_failure(&f->trouble, RIPA_BAD_INPUT,
                       "%s: reaches %.6g, which is plainly not in m/s; add \"units\": \"mm/h\", as "
                       "in {\"series\": 10, \"units\": \"mm/h\"}",
                       slot->given.key, most);
    }
}

void check_units(forcing *f, const term_slot *slot, long long knot, extent values)
{
    if (is_rain(slot)) {
        check_rain_units(f, slot, greatest_value(f, slot, values.high));
    } else if (slot->input->form >= AS_CELSIUS && slot->input->form <= AS_RADIATION) {
        check_weather_units(f, slot, greatest_value(f, slot, values.high));
    }
    /* A case that has moved the mean far from the Earth's has units of its own. */
    if (slot->to_pascals.offset < 50000) {
        return;
    }
    double most[] = {-values.low, values.high};
    team_maximum(f->setup.team, most, COUNT_OF(most));
    const double low = converted(slot->to_pascals, -most[0]);
    const double high = converted(slot->to_pascals, most[1]);
    const char *const unit = low > 850 && high < 1100 ? "hPa"
                             : low > 85 && high < 110 ? "kPa"
                                                      : NULL;
    const phrase record = describe_record(f->setup.spec->start, &slot->given, knot);
    if (unit && low <= high) {
        record_failure(&f->trouble, RIPA_BAD_INPUT,
                       "%s: %s%sruns from %.6g to %.6g, which is plainly in %s; add \"units\": "
                       "\"%s\", or give pascals",
                       slot->given.key, record.chars, *record.chars ? " " : "", low, high, unit,
                       unit);
    }
}
