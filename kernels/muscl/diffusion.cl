/* The diffusion of a scalar, (h q)_t = div(kappa h grad q), in half a step before the flow's
   step and half after it. Each has its own depths, so h q is conserved and a draining cell stays
   sound. The second half looks ahead by the change of the first, so the two make Heun's method. */

/* Over subgrid terrain, a scalar too passes only over the sill. */
INLINE vreal open_depth(site s, int axis, int surface)
{
    const vreal level = lesser(get(before(s, axis), surface), get(s, surface));
    return level > face_height(s, axis, FACE_OPEN_LEVEL)
               ? OPEN_WATER
               : section_at(table_of(s), axis, level - face_height(s, axis, FACE_SILL)).area;
}

/* A tracer's diffusivity has a slot of its own. */
INLINE vreal diffusivity_of(site s, int axis, scalar q)
{
    vreal kappa = NOTHING;
#define ADD_DIFFUSION(term, t) kappa += q.index == 0 ? term##_diffusion(s, t, axis) : NOTHING;
#define ADD_OWN_DIFFUSION(n, t) \
    kappa += q.index == 1 + (n) ? diffusivity_diffusion(s, t, axis) : NOTHING;
    EACH_DIFFUSION(ADD_DIFFUSION)
    EACH_DIFFUSING_TRACER(ADD_OWN_DIFFUSION)
    return kappa;
}

/* The rise toward a site from the one before it. A tracer looks ahead by no more than that rise
   itself, and so keeps its bounds. */
INLINE vreal diffused_rise(site s, int axis, scalar q, bool first_half)
{
    const site low = before(s, axis);
    if (first_half) {
        return own_rise(low, axis, q, AS_SOURCED);
    }
    const vreal now = own_rise(low, axis, q, AS_CARRIED);
    const vreal coming = own_rise(low, axis, q, BY_DIFFUSION);
    return now + (q.index == 0 ? coming : within(coming, -fabs(now), fabs(now)));
}

/* Against the axis, through the site's face. Theta's has the tracers' weights in it. */
INLINE vreal diffusive_flux(site s, int axis, scalar q, bool first_half)
{
    s = at_moment(s, first_half ? AT_START : AT_END);
    vreal drive = diffusivity_of(s, axis, q) * diffused_rise(s, axis, q, first_half);
#define ADD_WEIGHED_DRIVE(n)                                                          \
    if (q.index == 0 && WEIGHS(n) && DIFFUSES(n)) {                                   \
        drive += weight_per_unit(s, TRACER(n)) * diffusivity_of(s, axis, TRACER(n)) * \
                 diffused_rise(s, axis, TRACER(n), first_half);                       \
    }
    EACH_TRACER(ADD_WEIGHED_DRIVE)
    const int depth = first_half ? H : NEW_H;
    const vreal low = get(before(s, axis), depth);
    const vreal high = get(s, depth);
    const vreal least = lesser(low, high);
    vreal contact = contact_depth(mean(low, high), least);
    if (SUBGRID) {
        contact = lesser(open_depth(s, axis, first_half ? SURFACE : NEW_SURFACE), contact);
    }
    const vreal flux = contact * (inv_gap(s, axis) * face_metric_factor(s, axis)) * drive;
    return is_stepped(s, axis) & !is_dry(s, least) ? flux : 0;
}

/* The change of a scalar in half a step. */
INLINE vreal diffusion(site s, scalar q, bool first_half)
{
    vreal sum = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        sum += inv_area(s, axis) * (diffusive_flux(after(s, axis), axis, q, first_half) -
                                    diffusive_flux(s, axis, q, first_half));
    }
    return 0.5f * s.block->dt * sum / greater(get(s, first_half ? H : NEW_H), FLT_MIN);
}

INLINE void diffuse_old(site s, scalar q)
{
    if (diffuses(q)) {
        const vreal change = diffusion(s, q, true);
        put(s, q.diffused, change);
        put(s, q.value, add_unbiased(get(s, q.undiffused), change, dither(s, DITHER_MIXING)));
    }
}

INLINE void diffuse_old_scalars(site s){EACH_CARRIED(diffuse_old(s, q))}

/* A scalar after the flow and the second half of its diffusion. The look ahead could overshoot
   beside a front that has moved, so theta may at most halve. */
INLINE vreal flowed_scalar(site s, scalar q)
{
    const vreal carried = get(s, q.index > 0 && q.new == ABSENT ? q.value : q.new);
    if (!diffuses(q)) {
        return carried;
    }
    const vreal change = diffusion(s, q, false);
    return add_unbiased(carried, q.index == 0 ? greater(change, -0.5f * carried) : change,
                        -dither(s, DITHER_MIXING));
}
