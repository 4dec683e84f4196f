/* Advances the time, and chooses the next step by the CFL condition. The clock lives on the device,
   so that the host can enqueue many steps without waiting. */

INLINE void finish_step(global real *clock, const real most[LIMITS])
{
    const real thermal_square = (1 + most[LIMIT_THETA]) * most[LIMIT_THERMAL_SQUARE];
    clock[CLOCK_RATE] = fmax(most[LIMIT_RATE], sqrt(fmax(most[LIMIT_SQUARE], thermal_square)));
    if (clock[CLOCK_PHASE] == PHASE_LANDING) {
        clock[CLOCK_TIME] = clock[CLOCK_TARGET];
        clock[CLOCK_TIME + 1] = clock[CLOCK_TARGET + 1];
    } else {
        add_to_pair(clock + CLOCK_TIME, clock[CLOCK_DT]);
    }
    clock[CLOCK_STEPS] += clock[CLOCK_PHASE] == PHASE_MEASURING ? 0 : 1;
}

INLINE int reason_to_stop(global const real *clock, global const real *numbers)
{
    if (!(numbers[NUMBER_CFL] / clock[CLOCK_RATE] > numbers[NUMBER_LEAST_DT])) {
        return STOP_BROKEN;
    }
    if (time_left(clock) <= 0) {
        return STOP_ARRIVED;
    }
    return clock[CLOCK_TIME] < clock[CLOCK_PAUSE] ? STOP_NONE : STOP_PAUSED;
}

/* What the forcing leaves of a step; 0 if the device lacks that forcing. */
INLINE real cut_step(const curves *c, real dt)
{
    dt = step_within_curves(c, dt);
    return (OPEN_SIDES || ADDS_WATER) && c->numbers[NUMBER_FIXED_DT] == 0
               ? stop_short_of_inflow(c, dt)
               : dt;
}

INLINE real choose_step(global const real *clock, const curves *c, member m)
{
    const real fixed = c->numbers[NUMBER_FIXED_DT];
    const real left = time_left(clock);
    const real rate = fmax(clock[CLOCK_RATE], clock[CLOCK_INFLOW_RATE]);
    const real stable = c->numbers[NUMBER_CFL] / (NESTED ? fmax(rate, family_rate(m)) : rate);
    const real allowed = fixed > 0 ? fixed : fmin(stable, c->numbers[NUMBER_MAX_DT]);
    if (!is_nest(m)) {
        /* A fixed step may stretch by the rounding of the time, or a sliver of a step would follow.
         */
        const real stretch =
            fixed > 0 ? fmin(4 * EPSILON * clock[CLOCK_TARGET], 0.0625f * fixed) : 0;
        return cut_step(c, left <= allowed + stretch ? left : allowed);
    }
    const real dt = cut_step(c, share_time(m, left, allowed));
    if (dt > 0 && dt < left && row_of(m)[NEST_DUE] == 1) {
        row_of(m)[NEST_DUE] = 2;
        return cut_step(c, share_time(m, left, allowed));
    }
    return dt;
}

INLINE void plan_step(global real *clock, const curves *c, member m)
{
    const real dt = choose_step(clock, c, m);
    if (is_nest(m) && row_of(m)[NEST_DUE] != m.expected) {
        halt(m);
    } else if (dt > 0 && set_numbers(c, dt)) {
        clock[CLOCK_PHASE] = dt == time_left(clock) ? PHASE_LANDING : PHASE_STEPPING;
        clock[CLOCK_DT] = dt;
        if (is_nest(m)) {
            row_of(m)[NEST_DUE] -= 1;
        }
    } else {
        clock[CLOCK_STOP] = STOP_NEEDS_FORCING;
        halt(m);
    }
}

/* Ends the step under way, if any, and if `go_on` plans the next. A nest goes only as far as its
   parent has. */
INLINE void turn_clock(global real *clock, const real most[LIMITS], curves *c, member m, bool go_on,
                       real link_rate)
{
    if (clock[CLOCK_PHASE] != PHASE_IDLE) {
        finish_step(clock, most);
    }
    go_on = go_on && !is_halted(m) && (!is_nest(m) || row_of(m)[NEST_OPEN] != 0);
    if (go_on && is_nest(m)) {
        clock[CLOCK_TARGET] = row_of(m)[NEST_TARGET];
        clock[CLOCK_TARGET + 1] = row_of(m)[NEST_TARGET + 1];
    }
    c->now[0] = clock[CLOCK_TIME];
    c->now[1] = clock[CLOCK_TIME + 1];
    clock[CLOCK_PHASE] = PHASE_IDLE;
    clock[CLOCK_DT] = 0;
    clock[CLOCK_STOP] = (real)reason_to_stop(clock, c->numbers);
    clock[CLOCK_INFLOW_RATE] = go_on ? fmax(inflow_rate(c, 0), link_rate) : inflow_rate(c, 0);
    if (go_on && clock[CLOCK_STOP] == STOP_NONE) {
        plan_step(clock, c, m);
    } else if (go_on && is_nest(m)) {
        row_of(m)[NEST_DUE] = clock[CLOCK_STOP] == STOP_ARRIVED ? 0 : row_of(m)[NEST_DUE];
        halt(m);
    }
}
