#include "forcing/internal.h"

#include <math.h>
#include <stdlib.h>

bool wants_land(const case_spec *spec)
{
    bool any = false;
    for (size_t n = 0; n < spec->physics.slot_count; n++) {
        const field *const f = &spec->physics.slots[n].pattern;
        any = any || (f->raster && isnan(f->fill) && !f->fills_from_nearest);
    }
    return any;
}

static size_t count_buffers(const case_spec *spec, const term_slot *slot)
{
    if (slot->pace == PACE_FORMULA) {
        return is_evaluated_apart(spec, &spec->formulas.list[slot->formula]);
    }
    return slot->pace == PACE_RECORDED ? RECORD_BUFFERS : slot->pace != PACE_ABSENT;
}

size_t fields_held(const case_spec *spec, const term_slot *slot)
{
    return is_uniform(&slot->pattern) ? 0 : count_buffers(spec, slot);
}

static void allocate_slot(const case_spec *spec, const real_store *store, held_slot *held)
{
    const size_t rows = is_uniform(&held->slot->pattern) ? 1 : store->block.size[Y];
    for (size_t n = 0; n < count_buffers(spec, held->slot); n++) {
        held->buffers[n] = device_allocate(store->device, (rows + 2 * store->halo_rows) *
                                                              store->pitch * store->real_bytes);
    }
}

forcing *forcing_open(forcing_setup setup, failure *why)
{
    const physics_spec *const physics = &setup.spec->physics;
    forcing *const f = calloc(1, sizeof *f);
    if (!f) {
        (void)out_of_memory(why);
        return NULL;
    }
    f->setup = setup;
    f->slots = arena_allocate(&f->memory, physics->slot_count + 1, sizeof *f->slots, why);
    for (size_t n = 0; f->slots && n < physics->slot_count; n++) {
        held_slot *const held = &f->slots[f->slot_count++];
        *held = (held_slot){.slot = &physics->slots[n], .knot = NO_KNOT, .coming.knot = NO_KNOT};
        allocate_slot(setup.spec, &setup.store, held);
    }
    f->live = open_samplers(f, 1 << PACE_LIVE, true, why);
    f->reader.samplers = open_samplers(f, 1 << PACE_RECORDED, true, why);
    if (f->reader.samplers) {
        device_open_second_queue(setup.store.device, &f->reader.uploader);
    }
    (void)(all_well(why) && open_sides(f, why) && open_curves(f, why));
    return f;
}

void forcing_close(forcing *f)
{
    if (!f) {
        return;
    }
    stop_reader(f);
    device_close(&f->reader.uploader);
    samplers_close(f->reader.samplers);
    samplers_close(f->live);
    close_sides(f);
    for (size_t n = 0; n < f->curve_count; n++) {
        series_close(&f->curves[n].series);
    }
    arena_free(&f->memory);
    free(f);
}

bool forcing_sound(const forcing *f, failure *why)
{
    return !f || all_well(&f->trouble) || fail(why, f->trouble.status, "%s", f->trouble.message);
}

static double first_factor(forcing *f, const term_slot *slot)
{
    for (curve *c = f->curves; c < f->curves + f->curve_count; c++) {
        if (c->series.series == &slot->factor) {
            return series_value(&c->series, 0);
        }
    }
    return 1;
}

double forcing_first_maximum(forcing *f, size_t slot)
{
    return f->slots[slot].most * first_factor(f, f->slots[slot].slot);
}

static void send_slots(forcing *f, int paces, sampler_set *samplers, double time)
{
    for (held_slot *held = f->slots; held < f->slots + f->slot_count; held++) {
        if (is_sampled(held->slot, paces)) {
            const extent values = send_field(f, &f->setup.store, samplers, held->slot, time,
                                             held->buffers[0], &f->trouble);
            const double factor = first_factor(f, held->slot);
            check_units(f, held->slot, 0, (extent){factor * values.low, factor * values.high});
            if (held->buffers[0]) {
                fill_slot_halo(f, held->slot, held->buffers[0]);
            }
            if (time == 0) {
                held->most = values.high;
                team_maximum(f->setup.team, &held->most, 1);
            }
        }
    }
}

void forcing_load(forcing *f)
{
    /* A formula of place and time is sampled once, to check it. */
    const int paces = 1 << PACE_STEADY | 1 << PACE_SCALED | 1 << PACE_FORMULA;
    sampler_set *const samplers = open_samplers(f, paces, false, &f->trouble);
    send_slots(f, paces, samplers, 0);
    samplers_close(samplers);
}

const cl_mem *forcing_fields(const forcing *f, size_t slot)
{
    return f->slots[slot].buffers;
}

bool forcing_is_live(const forcing *f)
{
    bool any = f->live != NULL;
    for (size_t n = 0; n < f->strip_count; n++) {
        any = any || input_of(f, &f->strips[n])->pace == PACE_LIVE;
    }
    return any;
}

void forcing_sample_live(forcing *f, double start, double dt)
{
    send_slots(f, 1 << PACE_LIVE, f->live, start + 0.5 * dt);
    if (sample_live_strips(f, start)) {
        send_sides(f, NULL);
    }
}
