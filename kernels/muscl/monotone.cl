/* scheme.monotone: dissipation in the mass flux, of the kind that a flux limiter leaves. Where the
   hydrostatic imbalance R on a face is more than twice that on either neighbour, or of another
   sign, the excess moves water down it. So no crest grows behind a bore, but short waves decay too.
   Only the predictor changes, since the momentum balance is solved for the whole step. The rule is
   ours; see test_a_weak_bore_does_not_overshoot. */

/* The surface diffuses by this share of c dx where the water sets the step. At a lower CFL
   number bores ring more, and the step has room for more of it. */
#define LEAST_DIFFUSION ((real)2 / 25)
#define MOST_DIFFUSION ((real)12 / 25)
#define FULL_COURANT 0.75f

/* Diffusion has not reached the row ahead yet. */
INLINE column undiffused_column(site s)
{
    return (column){get(s, H), get(s, SURFACE), get(s, HAS_DIFFUSION ? UNDIFFUSED_THETA : THETA)};
}

/* 4 R gap / g, which is 0 in all three states of rest. A shore has rules of its own. */
INLINE vreal open_imbalance(site s, int axis)
{
    s.offshore = false;
    const face f = face_between(s, axis, undiffused_column(before(s, axis)), undiffused_column(s));
    const vreal contrast = (f.high.theta - f.low.theta) / (f.high.theta + f.low.theta);
    const vreal log_jump = STRATIFIED ? log_mean_jump(f, contrast) : 0;
    return f.shore ? 0 : pressure_jump(s, axis, f) - log_jump;
}

/* What the shifted velocity loses. */
INLINE vreal monotone_shift(site s, int axis, face f, vreal cross_flow_sum)
{
    const vreal back = 2 * open_imbalance(before(s, axis), axis);
    const vreal ahead = 2 * open_imbalance(after(s, axis), axis);
    const vreal own = open_imbalance(s, axis);
    const vreal excess = own - minmod(own, back, ahead);
    const vreal depth_sum = f.low.h + f.high.h;
    const vreal theta_sum = f.low.theta + f.high.theta;
    const vreal c = 0.5f * sqrt(number(s, NUMBER_GRAVITY) * theta_sum * depth_sum);
    const vreal inv_along = inv_gap(s, axis);
    const vreal inv_across = DIMENSIONS == 2 ? inv_length(s, axis) : 0;
    const vreal courant = s.block->dt * (c * sqrt(square(inv_along) + square(inv_across)) +
                                         fabs(get(s, OF(U, axis))) * inv_along +
                                         0.25f * fabs(cross_flow_sum) * inv_across);
    const vreal share =
        greater(MOST_DIFFUSION - (MOST_DIFFUSION - LEAST_DIFFUSION) / FULL_COURANT * courant,
                LEAST_DIFFUSION);
    return f.shore ? 0 : 2 * share * c * excess / (theta_sum * square(depth_sum));
}
