/* scheme.monotone: dissipation in the mass flux, of the kind that a flux limiter leaves. Where the
   hydrostatic imbalance R on a face is more than twice that on either neighbour, or of another
   sign, the excess moves water down it. So no crest grows behind a bore, but short waves decay too.
   The shifted velocity alone changes: the momentum balance is solved for the whole step. */

/* The surface diffuses by this share of c dx. */
#define MASS_DIFFUSION ((real)2 / 25)

/* Mixing has not reached the row ahead yet. */
INLINE column unmixed_column(site s)
{
    return (column){get(s, H), get(s, SURFACE), get(s, HAS_MIX ? UNMIXED_THETA : THETA)};
}

/* 4 R gap / g, which is 0 in all three states of rest. A shore has rules of its own. */
INLINE vreal open_imbalance(site s, int axis)
{
    s.offshore = false;
    const face f = face_between(s, unmixed_column(before(s, axis)), unmixed_column(s));
    const vreal contrast = (f.high.theta - f.low.theta) / (f.high.theta + f.low.theta);
    const vreal log_jump = STRATIFIED ? log_mean_jump(f, contrast) : 0;
    return f.shore ? 0 : loaded_jump(s, axis, f) - log_jump;
}

/* What the shifted velocity loses. */
INLINE vreal monotone_shift(site s, int axis, face f)
{
    const vreal back = 2 * open_imbalance(before(s, axis), axis);
    const vreal ahead = 2 * open_imbalance(after(s, axis), axis);
    const vreal own = open_imbalance(s, axis);
    const vreal excess =
        own - within(own, lesser(greater(back, ahead), 0), greater(lesser(back, ahead), 0));
    const vreal depth_sum = f.low.h + f.high.h;
    const vreal rate = sqrt(number(s, NUMBER_GRAVITY) / ((f.low.theta + f.high.theta) * depth_sum));
    return f.shore ? 0 : MASS_DIFFUSION * rate * excess / depth_sum;
}
