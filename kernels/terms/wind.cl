/* Wind stress by the bulk formula, for the wind U at 10 m: (h u)_t = (rho_air / rho) C_d |U| U.
   C_d follows Garratt (1977), Large and Pond (1981) or Smith and Banke (1975). Its coefficients
   include the densities. */

INLINE vreal wind_force(site s, int t, int axis, vreal h, vreal cross_flow_sum)
{
    const vreal speed = sqrt(square(forcing(s, t + WIND_X)) + square(forcing(s, t + WIND_Y)));
    const vreal rising = parameter(s, t + WIND_BASE) + parameter(s, t + WIND_SLOPE) * speed;
    const vreal drag = speed < parameter(s, t + WIND_ONSET)
                           ? parameter(s, t + WIND_CALM)
                           : lesser(rising, parameter(s, t + WIND_CAP));
    return 2 * drag * speed * shallow_taper(s, h, parameter(s, t + WIND_FADE)) *
           forcing_along(s, axis, t + WIND_X);
}
