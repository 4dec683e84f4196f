/* What a device can do at best: how fast it copies, and how fast it computes. */
#include "solver/peak_rates.h"

#include "level/internal.h"
#include "level/tiles.h"
#include "solver/build.h"
#include "solver/internal.h"

#include <math.h>

double time_copy_limit(solver *s, int rounds)
{
    level *const lv = s->base;
    if (!s->copy_kernel) {
        s->copy_kernel = build_probe(s, "copy_limit", s->spec->single, lv->plan.lanes);
    }
    const size_t vectors = lv->block.size[X] * lv->block.size[Y] / lv->plan.lanes;
    const size_t run = lv->plan.largest.shape == SHAPE_CPU ? 4096 : 1;
    const double start = seconds_now();
    for (int round = 0; round < rounds; round++) {
        launch l = begin_launch(&s->device, s->copy_kernel);
        pass_buffers(&l, lv->states[lv->current], FIRST_TRACER);
        pass_buffers(&l, lv->states[1 - lv->current], FIRST_TRACER);
        pass_buffer(&l, lv->bottom);
        pass_count(&l, vectors);
        pass_count(&l, run);
        run_groups(&l, divide_up(vectors, run * lv->plan.group_size), 1, lv->plan.group_size);
    }
    device_finish(&s->device);
    const double seconds = seconds_now() - start;
    level_wake(lv, lv->block);
    return seconds;
}

static double time_arithmetic(solver *s, cl_kernel kernel, size_t rounds)
{
    const double start = seconds_now();
    launch l = begin_launch(&s->device, kernel);
    pass_buffer(&l, s->base->block_limits);
    pass_count(&l, rounds);
    run_groups(&l, 16 * s->device.info.compute_units, 1, s->base->small_group);
    device_finish(&s->device);
    return seconds_now() - start;
}

/* Rounds a second, in launches long enough to time. The first may include compiling. */
static double arithmetic_rate(solver *s, bool single)
{
    cl_kernel kernel = build_probe(s, "multiply_add", single, 1);
    size_t rounds = 1;
    time_arithmetic(s, kernel, rounds);
    while (rounds < 1 << 24 &&
           fmin(time_arithmetic(s, kernel, rounds), time_arithmetic(s, kernel, rounds)) < 0.004) {
        rounds *= 2;
    }
    return (double)rounds /
           fmin(time_arithmetic(s, kernel, rounds), time_arithmetic(s, kernel, rounds));
}

double slowness_in_double(solver *s)
{
    double slowness = recall_slowness_in_double(&s->device.info);
    if (slowness == 0) {
        slowness = arithmetic_rate(s, true) / arithmetic_rate(s, false);
        if (all_well(&s->device.trouble)) {
            keep_slowness_in_double(&s->device.info, slowness);
        }
    }
    return slowness;
}
