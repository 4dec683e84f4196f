/* Rotation, wind and the relaxation of theta. */

INLINE void fetch_forcing(site s, int rows)
{
    /* As bits, because an array of bool crashes Rusticl's compiler. */
    const int used = CORIOLIS << CORIOLIS_FIELD | MANNING << MANNING_FIELD | WIND << WIND_X_FIELD |
                     WIND << WIND_Y_FIELD | RELAXATION << TARGET_FIELD;
#pragma unroll
    for (int field = 0; DIMENSIONS == 2 && field < FORCING_FIELDS; field++) {
        if ((used >> field & 1) && !is_one_row(s, field)) {
            fetch(s, s.block->forcing[field], rows);
        }
    }
    if (DIMENSIONS == 2 && RELAXATION) {
        fetch(s, s.block->maps[MAP_SOURCE_HEAT], 0);
    }
}

/* The sum of a cell's two faces. */
INLINE vreal face_sum(site s, int axis, int plane)
{
    return get(s, plane) + get(after(s, axis), plane);
}

/* Twice the force on a cell's water along an axis: f h v or -f h u, and the wind's stress. Faces
   take the mean of their two cells, so that rotation does no work over any bottom. The wind fades
   in the shallows, where it would drive a film to any speed. */
INLINE vreal push(site s, int axis, vreal h, vreal cross_flow_sum)
{
    const vreal turning = CORIOLIS ? h * read_forcing(s, CORIOLIS_FIELD) * cross_flow_sum : 0;
    const vreal force = axis == X ? turning : -turning;
    if (!WIND) {
        return force;
    }
    const vreal grip = lesser(h * number(s, NUMBER_WIND_FADE), 1);
    return 2 * number(s, NUMBER_WIND_SCALE + axis) * read_forcing(s, WIND_X_FIELD + axis) * grip +
           force;
}

/* The midpoint rule alone makes an inertial circle grow by (f dt)^4 / 8 a step. Shrinking the
   shifted velocity by (f dt)^2 / 8 cancels that. */
INLINE vreal rotation_shrink(site s, int axis)
{
    return 0.125f * s.block->dt * s.block->dt *
           (read_forcing(before(s, axis), CORIOLIS_FIELD) * read_forcing(s, CORIOLIS_FIELD));
}

/* Half a step of theta_t = (target - theta) / time, solved exactly. One half comes before the
   step and one after, which keeps second order. */
INLINE vreal relaxed(site s, vreal h, vreal theta, uint half_step)
{
    if (!RELAXATION) {
        return theta;
    }
    const vreal change = s.block->relaxed_share * (read_forcing(s, TARGET_FIELD) - theta);
    return h <= number(s, NUMBER_DRY_DEPTH) ? theta
                                            : add_unbiased(theta, change, dither(s, half_step));
}
