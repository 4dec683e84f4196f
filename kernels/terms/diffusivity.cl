/* The diffusion of theta: (h theta)_t = div(kappa h grad theta). */

#define DIFFUSIVE_WEIGHT 2.5f

INLINE vreal diffusivity_rate(site s, int t)
{
    return DIFFUSIVE_WEIGHT * forcing(s, t + DIFFUSIVITY) * inv_span_squared(s);
}

INLINE vreal diffusivity_mix(site s, int t, int axis)
{
    return mean(spreading(before(s, axis), t + DIFFUSIVITY, DIFFUSIVE_WEIGHT),
                spreading(s, t + DIFFUSIVITY, DIFFUSIVE_WEIGHT));
}
