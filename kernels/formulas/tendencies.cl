/* The tendencies of h, theta and the tracers. They are sources, and each half step is one of Heun's
   method in the cell, with all of them at once. So what one takes and another gives is kept. Those
   of the velocity are in terms/tendencies.cl. */

#define STAYS(variable) ((variable) >= STATE_TRACER && !MOVES(((variable)-STATE_TRACER) & 31))

/* Among the sources a parcel's theta lacks the tracers' weights. */
INLINE local_state weighed_state(site s, parcel p, motion m)
{
    p.c.theta += weight_of_tracers(s, p);
    return state_of(s, p, m);
}

/* A formula's haste bounds the eigenvalues of its Jacobian, which the host has derived. */
INLINE vreal as_haste(vreal value)
{
    return is_finite(value) ? value : 0;
}

/* The step was chosen for the last haste, with films taken as deeper. Where it is too long, all
   the tendencies slow down together. */
INLINE vreal stable_span(site s, local_state q, vreal span)
{
    vreal haste = 0;
#define TAKE_HASTE(n, variable) \
    haste = (variable) < 0 ? haste : greater(haste, as_haste(formula_##n(s, q)));
    EACH_HASTE(TAKE_HASTE)
    const vmask hasty = span * haste > 1;
    return any_lane(hasty) ? (hasty ? 1 / haste : span) : span;
}

INLINE local_state find_tendencies(site s, local_state q, vmask wet, vreal *fault)
{
    local_state rates = {{0}};
#define EVALUATE_TENDENCY(n, variable)                                                  \
    {                                                                                   \
        const vmask acts = STAYS(variable) ? (vreal)0 == 0 : wet;                       \
        rates.of[variable] = acts ? sound_value(formula_##n(s, q), acts, n, fault) : 0; \
    }
    EACH_TENDENCY(EVALUATE_TENDENCY)
    return rates;
}

INLINE parcel moved_on(site s, parcel p, local_state rates, vreal span, real dither)
{
#define IS_OF(n, variable) | 1 << (variable)
    const int tended = 0 EACH_TENDENCY(IS_OF);
    if (tended >> STATE_H & 1) {
        p.c = deepened(p.c, greater(span * rates.of[STATE_H], -p.c.h), dither);
    }
    if (tended >> STATE_THETA & 1) {
        p = with_bounded_theta(s, p, add_unbiased(p.c.theta, span * rates.of[STATE_THETA], dither));
    }
#define MOVE_TRACER(n)                                                                          \
    if (tended >> (STATE_TRACER + (n)) & 1) {                                                   \
        p.tracers[n] = add_unbiased(p.tracers[n], span * rates.of[STATE_TRACER + (n)], dither); \
    }
    EACH_TRACER(MOVE_TRACER)
    return p;
}

INLINE parcel tended(site s, parcel p, vreal span, real dither)
{
    const vmask wet = !is_dry(s, p.c.h);
    const motion m = motion_at(s);
    const local_state q = weighed_state(s, p, m);
    span = stable_span(s, q, span);
    local_state rates = find_tendencies(s, q, wet, &p.fault);
    const parcel trial = moved_on(s, p, rates, span, 0);
    const local_state later =
        find_tendencies(s, weighed_state(s, trial, m), wet & !is_dry(s, trial.c.h), &p.fault);
#define AVERAGE_TENDENCY(n, variable)               \
    rates.of[variable] = is_dry(s, trial.c.h) & wet \
                             ? rates.of[variable]   \
                             : mean(rates.of[variable], later.of[variable]);
    EACH_TENDENCY(AVERAGE_TENDENCY)
    return moved_on(s, p, rates, span, dither);
}

/* What the formulas add to the rate of the CFL condition. A film counts as `fade_depth` deep, so a
   rate in 1/h does not stall the run. */
INLINE vreal rate_of_formulas(site s, local_state q, vreal *fault)
{
    const real fade_depth = s.block->all_numbers[NUMBER_FADE_DEPTH];
    const vmask wet = !is_dry(s, q.of[STATE_H]);
    q.of[STATE_H] = greater(q.of[STATE_H], fade_depth);
    vreal most = 0;
#define HEED_HASTE(n, variable)                                                                \
    {                                                                                          \
        const vreal own = STAYS(variable) ? as_haste(formula_##n(s, q))                        \
                                          : (wet ? as_haste(formula_##n(s, q)) : 0);           \
        *fault = own > s.block->all_numbers[NUMBER_MOST_HASTE] ? (vreal)(FAULT_TOO_FAST + (n)) \
                                                               : *fault;                       \
        most = greater(most, own);                                                             \
    }
    EACH_HASTE(HEED_HASTE)
    return 2 * most;
}
