/* Bottom friction with a constant drag coefficient, as in Chezy's law: u_t = -C |u| u / h. */

INLINE vreal quadratic_drag_coefficient(site s, int t, site other, vreal theta_sum, wetted_bed bed)
{
    return forcing_pair(s, other, t + QUADRATIC_DRAG) / bed.depth_sum;
}

INLINE vreal quadratic_drag_strength(vreal coefficient)
{
    return coefficient;
}

/* Its force does not depend on the depth, and acts on the new one. */
INLINE vreal quadratic_drag_at_half_step(vreal depth_ratio)
{
    return depth_ratio;
}
