/* Heating: (h theta)_t = Q. A flux in W/m2 comes already converted. Nothing in the equations
   stops a film in the sun from boiling, so it takes theta no further than its bounds. */

INLINE parcel heating_source(site s, int t, parcel p, vreal span, real dither)
{
    const vreal heat = span * (forcing(s, t + HEATING) + forcing(s, t + HEAT_FLUX));
    const vreal depth = SUBGRID ? p.c.h / pond_in(s, p).share : p.c.h;
    const vreal change = heat / greater(depth, parameter(s, t + HEATING_FADE));
    const vreal heated = add_unbiased(p.c.theta, change, dither);
    p.c.theta = within(heated, lesser(p.c.theta, parameter(s, t + LEAST_THETA)),
                       greater(p.c.theta, parameter(s, t + MOST_THETA)));
    p.bounded = p.c.theta != heated;
    return p;
}
