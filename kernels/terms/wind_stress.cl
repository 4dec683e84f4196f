/* A given wind stress, over the water's density: (h u)_t = tau. */

INLINE vreal wind_stress_force(site s, int t, int axis, vreal h, vreal cross_flow_sum)
{
    return 2 * forcing_along(s, axis, t + STRESS_X) *
           shallow_taper(s, h, parameter(s, t + STRESS_FADE));
}
