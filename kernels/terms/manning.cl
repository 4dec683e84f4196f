/* Bottom friction by Manning's law, of common/manning.cl: u_t = -g theta n^2 |u| u / h^(4/3). */

INLINE vreal manning_coefficient(site s, int t, site other, vreal theta_sum, wetted_bed bed)
{
    const float halving = 2.5198421f; /* 2^(4/3) */
    const vreal of_cells = forcing_pair(s, other, t + MANNING);
    const vreal roughness_sum = !ROUGH_PIXELS           ? of_cells
                                : bed.roughness_sum > 0 ? bed.roughness_sum
                                                        : of_cells;
    return 0.125f * halving * number(s, NUMBER_GRAVITY) * square(roughness_sum) * theta_sum *
           bed.shallowness;
}

INLINE vreal manning_strength(vreal roughness)
{
    return square(roughness);
}

/* The force at the mean of the old and the new depth acts on the new one: h^(-1/3) / h' in place of
   h^(-4/3). */
INLINE vreal manning_at_half_step(vreal depth_ratio)
{
    return greater((real)7 / 6 * depth_ratio - (real)1 / 6, (real)1 / 3);
}
