/* Heating: (h theta)_t = Q. A flux in W/m2 comes already converted. */

/* Theta must stay positive, so cooling ends here. */
#define COLDEST 0x1p-20f

INLINE parcel heating_source(site s, int t, parcel p, vreal span, real dither)
{
    const vreal heat = span * (forcing(s, t + HEATING) + forcing(s, t + HEAT_FLUX));
    const vreal change = heat / greater(p.c.h, parameter(s, t + HEATING_FADE));
    p.c.theta = greater(add_unbiased(p.c.theta, change, dither), lesser(p.c.theta, COLDEST));
    return p;
}
