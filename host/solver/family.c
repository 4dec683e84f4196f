#include "solver/family.h"

#include "level/clock.h"
#include "level/internal.h"
#include "level/nest.h"
#include "level/transfer.h"
#include "solver/build.h"
#include "solver/internal.h"
#include "solver/samples.h"

#include <math.h>

size_t next_nest(const solver *s, size_t index, size_t after)
{
    for (size_t n = larger(index, after) + 1; n < count_levels(s->spec); n++) {
        if (s->levels[n]->parent == s->levels[index]) {
            return n;
        }
    }
    return 0;
}

size_t expected_steps(const solver *s, size_t nest)
{
    return s->family[nest][NEST_MOVING] != 0 ? (size_t)s->family[nest][NEST_STEPS] : 0;
}

size_t steps_due(const solver *s, size_t nest)
{
    return (size_t)s->family[nest][s->family[nest][NEST_DUE] < 0 ? NEST_STEPS : NEST_DUE];
}

double steps_to_one(const solver *s, size_t index)
{
    double steps = 1;
    for (const level *lv = s->levels[index]; lv->parent; lv = lv->parent) {
        steps *= (double)expected_steps(s, lv->spec->nest.index);
    }
    return steps;
}

bool is_behind(const solver *s, size_t index)
{
    bool any = false;
    for (size_t n = 1; n < count_levels(s->spec); n++) {
        any = any || ((index == 0 || index == n) && s->family[n][NEST_OPEN] != 0);
    }
    return any;
}

void send_family(solver *s)
{
    double rows[MAX_LEVELS][NEST_SLOTS];
    if (s->spec->nest_count) {
        s->family[0][FAMILY_HALTED] = 0;
        memcpy(rows, s->family, sizeof rows);
        write_reals(&s->base->store, s->base->family, &rows[0][0],
                    count_levels(s->spec) * NEST_SLOTS);
    }
}

/* Each rank steps a small nest for itself. If their devices round otherwise, the ranks would part,
   and wait for each other for ever. */
static void check_ranks_agree(const solver *s, failure *why)
{
    double sum = 0;
    for (size_t n = 1; n < count_levels(s->spec); n++) {
        sum += s->family[n][NEST_RATE] + (double)s->levels[n]->now.steps;
    }
    double extremes[] = {sum, -sum};
    team_maximum(s->team, extremes, COUNT_OF(extremes));
    if (extremes[0] > -extremes[1]) {
        record_failure(
            why, RIPA_NO_DEVICE,
            "nests: the ranks' devices give different results; run on devices of one kind");
    }
}

bool fetch_family(solver *s, failure *why)
{
    if (s->spec->nest_count) {
        read_reals(&s->base->store, s->base->family, &s->family[0][0],
                   count_levels(s->spec) * NEST_SLOTS);
    }
    if (family_sound(s, why) && s->spec->nest_count) {
        check_ranks_agree(s, why);
    }
    return all_well(why);
}

bool blame_level(const solver *s, size_t index, failure *why)
{
    return index > 0 && fail_within(why, "%s", case_of_level(s->spec, index)->nest.label);
}

bool family_sound(solver *s, failure *why)
{
    for (size_t n = 1; n < count_levels(s->spec) && all_well(why); n++) {
        (void)(forcing_sound(s->levels[n]->forcing, why) || blame_level(s, n, why));
    }
    return level_sound(s->base, why);
}

void keep_time(solver *s)
{
    for (size_t n = 1; n < count_levels(s->spec); n++) {
        level_position *const now = &s->levels[n]->now;
        now->time = s->base->now.time;
        memcpy(now->clock_time, s->base->now.clock_time, sizeof now->clock_time);
    }
}

void pass_means_up(solver *s, int when)
{
    for (size_t n = count_levels(s->spec); n-- > 1;) {
        level_close_edge(s->levels[n], when, true);
    }
}

void settle_levels(solver *s)
{
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        level_settle(s->levels[n]);
        take_samples(s, s->levels[n]);
    }
}

void solver_settle(solver *s)
{
    s->samples.length = 0;
    settle_levels(s);
    join_samples(s, &s->device.trouble);
}

/* As kernels/nest/schedule.cl would have left it. */
static void plan_first_step(solver *s)
{
    for (size_t n = count_levels(s->spec); n-- > 1;) {
        const size_t *const ratio = s->levels[n]->spec->nest.ratio;
        double rate = s->levels[n]->now.rate;
        for (size_t inner = next_nest(s, n, 0); inner; inner = next_nest(s, n, inner)) {
            rate = fmax(rate, s->family[inner][NEST_RATE]);
        }
        s->family[n][NEST_RATE] = rate / (2 * (double)larger(ratio[X], ratio[Y]));
    }
}

bool begin_levels(solver *s, failure *why)
{
    s->family[0][FAMILY_LEVELS] = (double)count_levels(s->spec);
    for (size_t n = 1; n < count_levels(s->spec); n++) {
        s->family[n][NEST_STEPS] = 1;
        describe_nest(s->levels[n], s->family[n]);
        level_extend_flow(s->levels[n], why);
    }
    for (size_t n = 0; s->spec->nest_count && n < count_levels(s->spec); n++) {
        double *const origins = s->levels[n]->numbers + NUMBER_ORIGIN;
        origins[0] = initial_ranges(s).theta_low;
        memcpy(origins + 1, s->base->start.tracer_lows, sizeof s->base->start.tracer_lows);
        write_numbers(s->levels[n]);
    }
    send_family(s);
    pass_means_up(s, AT_OUTSET);
    for (size_t n = 0; n < count_levels(s->spec) && team_agree(s->team, why); n++) {
        (void)(level_begin(s->levels[n], true, why) || blame_level(s, n, why));
    }
    if (!fetch_family(s, why)) {
        return false;
    }
    plan_first_step(s);
    send_family(s);
    pass_means_up(s, AT_RECORD);
    solver_settle(s);
    return family_sound(s, why);
}
