/* Rotation: (h u)_t = f h v, (h v)_t = -f h u. Faces take the mean of their two cells, so it does
   no work over any bottom. */

INLINE vreal coriolis_spin(site s, int t)
{
    return forcing(s, t + CORIOLIS);
}

INLINE vreal coriolis_push(site s, int t, int axis, vreal h, vreal cross_flow_sum)
{
    const vreal turning = h * coriolis_spin(s, t) * cross_flow_sum;
    return axis == X ? turning : -turning;
}

INLINE vreal coriolis_rate(site s, int t)
{
    return fabs(coriolis_spin(s, t));
}
