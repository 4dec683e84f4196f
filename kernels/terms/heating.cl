/* Heating: (h theta)_t = Q. A flux in W/m2 comes already converted. */

INLINE parcel heating_source(site s, int t, parcel p, vreal span, real dither)
{
    const vreal heat = span * (forcing(s, t + HEATING) + forcing(s, t + HEAT_FLUX));
    const vreal depth = SUBGRID ? p.c.h / pond_in(s, p).share : p.c.h;
    const vreal change = heat / greater(depth, parameter(s, t + HEATING_FADE));
    return with_bounded_theta(s, p, add_unbiased(p.c.theta, change, dither));
}
