/* Gauges and flows are sampled on the device at every step, and fetched once a batch. */
#include "level/gauges.h"

#include "level/internal.h"
#include "subgrid/surroundings.h"

#include <math.h>
#include <stdlib.h>

enum { LONGEST_BATCH = 256 };

/* A gauge interpolates bilinearly between cell centres. Beyond the outermost centres it takes their
   value, except across the seam of a grid that circles the globe. */
static void aim_probe(const level *lv, const gauge_spec *gauge, double probe[PROBE_SLOTS])
{
    bool ours = gauge->level == lv->spec->nest.index;
    for (int axis = 0; axis < lv->spec->grid.dimensions; axis++) {
        const grid_axis *const a = &lv->spec->grid.axes[axis];
        const size_t cell = axis_find(a, gauge->position[axis]);
        const double offset = gauge->position[axis] - axis_centre(a, cell);
        const size_t other = offset < 0 ? cell - 1 : cell + 1;
        ours = ours && cell - lv->block.first[axis] < lv->block.size[axis];
        probe[PROBE_CELL + axis] = (double)cell - (double)lv->block.first[axis];
        const bool closes = axis == X && circles_globe(&lv->spec->grid);
        probe[PROBE_WEIGHT + axis] =
            other < a->cells ? offset / fabs(axis_centre(a, other) - axis_centre(a, cell))
            : closes         ? offset / axis_width(a, cell)
                             : 0;
    }
    probe[PROBE_CELL + X] = ours ? probe[PROBE_CELL + X] : -1;
}

static bool find_owners(const level *lv, double *probes, failure *why)
{
    const output_spec *const output = &lv->spec->output;
    const terrain t = terrain_of(lv->spec);
    surroundings *const places = calloc(output->gauge_count, sizeof *places);
    for (size_t n = 0; places && n < output->gauge_count; n++) {
        places[n] = surroundings_at(&t, output->gauges[n].position);
    }
    const bool ok =
        places ? survey_surroundings(t, places, output->gauge_count, why) : out_of_memory(why);
    for (size_t n = 0; ok && n < output->gauge_count; n++) {
        const surroundings *const s = &places[n];
        double *const probe = probes + n * PROBE_SLOTS;
        for (int axis = 0; axis < AXES; axis++) {
            probe[PROBE_OWNER + axis] = (double)s->owner[axis] - (double)s->cell[axis];
        }
        probe[PROBE_CREST] = pass_from(s, s->cell[X], s->cell[Y]) - s->lowest;
    }
    free(places);
    return ok;
}

static bool open_flow_log(level *lv, size_t flows, failure *why)
{
    const size_t values = lv->gauges.capacity * (LOG_VOLUME + flows);
    lv->flow_log.buffer = allocate_reals(lv, values);
    return (lv->flow_log.values = arena_allocate(&lv->memory, values, sizeof(double), why)) != NULL;
}

void collect_flows(level *lv, size_t rows)
{
    lv->flow_log.rows = lv->flow_log.buffer ? rows : 0;
    if (lv->flow_log.rows > 0) {
        read_reals(&lv->store, lv->flow_log.buffer, lv->flow_log.values,
                   rows * (LOG_VOLUME + count_flows(flows_of(lv->spec))));
    }
}

bool place_gauges(level *lv, failure *why)
{
    const output_spec *const output = &lv->spec->output;
    const size_t flows = count_flows(flows_of(lv->spec));
    lv->gauges.capacity =
        smaller(LONGEST_BATCH, (1 << 17) / larger(output->gauge_count, flows / 4 + 1));
    if ((flows > 0 && !open_flow_log(lv, flows, why)) || output->gauge_count == 0) {
        return all_well(why);
    }
    const size_t values = (lv->gauges.capacity + 1) * output->gauge_count * sample_slots(lv->spec);
    double *const probes =
        arena_allocate(&lv->memory, output->gauge_count * PROBE_SLOTS, sizeof *probes, why);
    lv->gauges.samples = arena_allocate(&lv->memory, values, sizeof(double), why);
    if (!probes || !lv->gauges.samples || (lv->spec->subgrid && !find_owners(lv, probes, why))) {
        return false;
    }
    for (size_t n = 0; n < output->gauge_count; n++) {
        aim_probe(lv, &output->gauges[n], probes + n * PROBE_SLOTS);
    }
    lv->gauges.probes = allocate_reals(lv, output->gauge_count * PROBE_SLOTS);
    lv->gauges.log = allocate_reals(lv, values);
    write_reals(&lv->store, lv->gauges.probes, probes, output->gauge_count * PROBE_SLOTS);
    return true;
}

size_t longest_batch(const level *lv)
{
    return lv->gauges.capacity;
}

void collect_gauges(level *lv, size_t rows)
{
    const size_t values = rows * lv->spec->output.gauge_count * sample_slots(lv->spec);
    lv->gauges.rows = values ? rows : 0;
    if (values == 0) {
        return;
    }
    read_reals(&lv->store, lv->gauges.log, lv->gauges.samples, values);
    team_sum(lv->team, lv->gauges.samples, values); /* the other ranks have zeros */
    for (double *sample = lv->gauges.samples; sample < lv->gauges.samples + values;
         sample += sample_slots(lv->spec)) {
        sample[SAMPLE_TIME] += sample[SAMPLE_TIME + 1];
        sample[SAMPLE_SURFACE] += *lv->datum;
    }
    /* A row's time is read from its first gauge, which may be another level's. */
    const size_t count = lv->spec->output.gauge_count;
    for (size_t n = 0; n < rows * count; n++) {
        double *const first = lv->gauges.samples + n / count * count * sample_slots(lv->spec);
        first[SAMPLE_TIME] =
            fmax(first[SAMPLE_TIME], lv->gauges.samples[n * sample_slots(lv->spec) + SAMPLE_TIME]);
    }
}

gauge_samples level_samples(const level *lv)
{
    return (gauge_samples){lv->gauges.samples, lv->gauges.rows};
}
