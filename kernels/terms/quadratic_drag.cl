/* Quadratic drag: u_t = -C |u| u / h. */

INLINE vreal quadratic_drag_resist(site s, int t, int axis, face f, vreal depth_sum)
{
    return forcing_sum(s, axis, t + QUADRATIC_DRAG) / depth_sum;
}

/* Its force does not depend on the depth, and acts on the new one. */
INLINE vreal quadratic_drag_ageing(vreal thinning)
{
    return thinning;
}
