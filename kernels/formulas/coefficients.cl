/* Inputs of terms that are formulas. Each is evaluated in every cell at the start of the step, and
   again for the state half a step on. What acts in two halves takes the first value and then its
   mirror image about the second, so all comes to the midpoint rule. `forcing` reads the planes. */

/* Rounding may leave a value that must not be negative a hair below 0. */
#define HARDLY_NEGATIVE -0x1p-40f

INLINE vreal in_range(vreal value, int rule)
{
    return rule == ANY_SIGN ? value : greater(value, rule == ABOVE_ZERO ? 0x1p-40f : 0);
}

/* `forcing`, also for a cell that the step has not loaded. */
INLINE vreal forcing_anywhere(site s, int slot)
{
    const site start = at_moment(s, AT_START);
#define EVALUATE_UNSTEPPED(which, n, rule, mirrors, of_state, has_last)                 \
    if (s.moment == UNSTEPPED && slot == (which)) {                                     \
        return formula_##n(start, state_of(start, stored_parcel(s), motion_at(start))); \
    }
    EACH_COEFFICIENT(EVALUATE_UNSTEPPED)
    return forcing(s, slot);
}

INLINE vreal checked_coefficient(vreal value, vmask wet, int formula, int rule, vreal *fault)
{
    value = sound_value(value, wet, formula, fault);
    if (rule != ANY_SIGN) {
        *fault = wet & (value < HARDLY_NEGATIVE) ? (vreal)(FAULT_NEGATIVE + formula) : *fault;
    }
    return value;
}

/* One test serves all the formulas, since a sum keeps what is not finite. */
INLINE void first_coefficients(site s, parcel p)
{
    const local_state q = state_of(s, p, motion_at(s));
    vreal sum = NOTHING;
    vreal least = 0;
    vreal fault = 0;
#define EVALUATE_FIRST(slot, n, rule, mirrors, of_state, has_last) \
    vreal value_##slot = formula_##n(s, q);                        \
    sum += value_##slot;                                           \
    least = rule == ANY_SIGN ? least : lesser(least, value_##slot);
#define CHECK_FIRST(slot, n, rule, mirrors, of_state, has_last) \
    value_##slot = checked_coefficient(value_##slot, !is_dry(s, p.c.h), n, rule, &fault);
#define KEEP_FIRST(slot, n, rule, mirrors, of_state, has_last) \
    put(s, FIRST_##slot, mirroring(s, mirrors) * in_range(value_##slot, rule));
    EACH_COEFFICIENT(EVALUATE_FIRST)
    if (any_lane(!is_finite(sum) | (least < 0))) {
        EACH_COEFFICIENT(CHECK_FIRST)
    }
    EACH_COEFFICIENT(KEEP_FIRST)
    put(s, COEFFICIENT_FAULT, fault);
}

INLINE vreal midway_scalar(site s, scalar q)
{
    vreal value = get(s, q.value);
#pragma unroll
    for (int axis = 0; q.gain != ABSENT && axis < DIMENSIONS; axis++) {
        value -= 0.5f * s.block->dt * inv_size(s, axis) * face_sum(s, axis, OF(V, axis)) *
                 limited_slope(s, axis, q.value);
    }
    return value;
}

INLINE parcel midway_parcel(site s)
{
    const vreal h = get(s, H);
    const vreal gain = within(-0.5f * s.block->dt * get(s, DIVERGENCE), -0.5f * h, h);
    parcel p = {{h + gain, get(s, STORED_SURFACE) + gain, midway_scalar(s, THETA_SCALAR)}};
#define ADVANCE_TRACER(n) p.tracers[n] = midway_scalar(s, TRACER(n));
    EACH_TRACER(ADVANCE_TRACER)
    return p;
}

/* This state is only an estimate, so a value that is not finite here leaves the first one. */
INLINE vreal later_coefficient(site s, vreal value, vreal first, int rule, int mirrors)
{
    return is_finite(value) ? mirroring(s, mirrors) * in_range(value, rule) : first;
}

INLINE void midway_coefficients(site s)
{
    const motion m = motion_at(s);
    const local_state q = state_of(s, midway_parcel(s), m);
    keep_gradient(s, m);
#define EVALUATE_LATER(slot, n, rule, mirrors, of_state, has_last)                            \
    {                                                                                         \
        const vreal first = get(s, FIRST_##slot);                                             \
        const vreal midway =                                                                  \
            of_state ? later_coefficient(s, formula_##n(s, q), first, rule, mirrors) : first; \
        put(s, MIDWAY_##slot, midway);                                                        \
        put(s, LAST_##slot, in_range(2 * midway - first, rule));                              \
    }
    EACH_COEFFICIENT(EVALUATE_LATER)
}
