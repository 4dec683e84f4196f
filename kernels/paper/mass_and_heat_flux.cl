/* The mass and temperature fluxes, carried by the shifted velocity

       v = u - eta dt R,   eta = gamma / h_D,

   which is the first of the three stabilisation terms. Both are per unit length of the face. */
INLINE void mass_and_heat_flux(site s, int axis)
{
    const real gravity = number(s, NUMBER_GRAVITY);
    const cell low = old_cell(before(s, axis));
    const cell high = old_cell(s);
    const balanced_heat heat = balance_heat(low, high);
    const vreal u = get(s, OF(U, axis));
    const vreal shift_per_jump = number(s, NUMBER_GAMMA) * s.block->dt * inv_gap(s, axis) /
                                 dual_mean(s, axis, low.h, high.h);

    vreal face_h = mean(low.h, high.h);
    vreal face_q = centred_heat(heat, low, high);
    if (SCHEME_UPWIND) {
        /* The side depends on v and v on the side: the centred v settles it. If the v that follows
           points the other way, that side is downwind and would feed a sawtooth. */
        const vmask forward = u - shift_per_jump * imbalance(low, high, face_q, gravity) >= 0;
        const vreal side_q = one_sided_heat(heat, forward ? low.q : high.q);
        const vmask upwind =
            (u - shift_per_jump * imbalance(low, high, side_q, gravity) >= 0) == forward;
        face_h = upwind ? (forward ? low.h : high.h) : face_h;
        face_q = upwind ? side_q : face_q;
    }
    const vreal jump = imbalance(low, high, face_q, gravity);
    const vreal v = u - shift_per_jump * jump;

    put(s, OF(FACE_H, axis), face_h);
    put(s, OF(FACE_Q, axis), face_q);
    put(s, OF(IMBALANCE, axis), jump);
    put(s, OF(MASS_FLUX, axis), face_h * v);
    put(s, OF(HEAT_FLUX, axis), face_q * v);
}

/* h' = h - dt div(h_sigma v),   q' = q - dt div(q_sigma v) */
INLINE void transport(site s)
{
    const vreal h = get(s, H) - s.block->dt * divergence(s, MASS_FLUX_X, MASS_FLUX_Y);
    const vreal q = get(s, Q) - s.block->dt * divergence(s, HEAT_FLUX_X, HEAT_FLUX_Y);
    put(s, NEW_H, h);
    put(s, NEW_Q, q);
    put(s, NEW_THETA, q / h);
}
