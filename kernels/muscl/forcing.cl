/* Rotation, wind and the relaxation of theta. */

/* The mean of a cell's two faces. */
INLINE vreal centre_value(site s, int axis, int plane)
{
    return mean(get(s, plane), get(after(s, axis), plane));
}

/* The force on a cell's water along an axis: f h v or -f h u, and the wind's stress. Faces take
   the mean of their two cells, so that rotation does no work over any bottom. The wind fades in
   the shallows, where it would drive a film to any speed. */
INLINE vreal push(site s, int axis, vreal h, vreal cross_flow)
{
    vreal force = 0;
    if (CORIOLIS) {
        force = (axis == X ? h : -h) * read_forcing(s, CORIOLIS_FIELD) * cross_flow;
    }
    if (WIND) {
        const vreal grip = lesser(h * number(s, NUMBER_WIND_FADE), 1);
        force += number(s, NUMBER_WIND_SCALE + axis) * read_forcing(s, WIND_X_FIELD + axis) * grip;
    }
    return force;
}

/* The midpoint rule alone makes an inertial circle grow by (f dt)^4 / 8 a step. Shrinking the
   shifted velocity by (f dt)^2 / 8 cancels that. */
INLINE vreal rotation_shrink(site s)
{
    return 0.125f * square(s.block->dt * read_forcing(s, CORIOLIS_FIELD));
}

/* Half a step of theta_t = (target - theta) / time, solved exactly. One half comes before the
   step and one after, which keeps second order. */
INLINE vreal relaxed(site s, vreal h, vreal theta)
{
    if (!RELAXATION) {
        return theta;
    }
    const vreal moved = theta + s.block->relaxed_share * (read_forcing(s, TARGET_FIELD) - theta);
    return h <= number(s, NUMBER_DRY_DEPTH) ? theta : moved;
}
