/* The heat that passes the surface, by radiation and by the bulk formulas for sensible and latent
   heat. With T in kelvin, W the wind's speed and e the vapour's pressure, the flux downward is

       (1 - albedo) SW + 0.97 (LW - sigma T^4) - rho_air C W (c_p (T - T_air) + L 0.622 (e(T) -
   e_air) / p)

   The flux falls as T rises, and the step follows that, so a film goes to its equilibrium and no
   further. It is worked out in single precision, which is finer than the weather is known. */

#define EMISSIVITY 0.97f
#define STEFAN_BOLTZMANN 5.670374e-8f
#define AIR_HEAT_CAPACITY 1005
#define LATENT_HEAT 2.47e6f
#define ZERO_CELSIUS 273.15f

/* In Pa, by the Magnus formula with the constants of Sonntag (1990). */
INLINE vfloat saturation_pressure(vfloat celsius)
{
    return 611.2f * exp(17.62f * celsius / (243.12f + celsius));
}

typedef struct {
    vfloat radiation;        /* that the water absorbs */
    vfloat sensible, latent; /* W/m2 for each kelvin, and for each pascal */
    vfloat air, vapour;
} weather;

INLINE vreal wind_speed_over(site s, int t)
{
#ifdef FIRST_SLOT_OF_wind
    if (!is_given(t + EXCHANGE_WIND)) {
        return sqrt(square(forcing(s, FIRST_SLOT_OF_wind + WIND_X)) +
                    square(forcing(s, FIRST_SLOT_OF_wind + WIND_Y)));
    }
#endif
    return forcing(s, t + EXCHANGE_WIND);
}

/* Packing can leave a night's sunshine a little below 0. */
INLINE weather weather_over(site s, int t)
{
    const vfloat air = narrow(forcing(s, t + AIR_TEMPERATURE));
    const vfloat renewal = narrow(parameter(s, t + AIR_TRANSFER) * wind_speed_over(s, t));
    return (weather){narrow((1 - parameter(s, t + ALBEDO)) * greater(forcing(s, t + SHORTWAVE), 0) +
                            EMISSIVITY * forcing(s, t + LONGWAVE)),
                     AIR_HEAT_CAPACITY * renewal,
                     LATENT_HEAT * 0.622f / (float)parameter(s, t + EXCHANGE_PRESSURE) * renewal,
                     air,
                     is_given(t + DEW_POINT)
                         ? saturation_pressure(narrow(forcing(s, t + DEW_POINT)))
                         : 0.01f * narrow(forcing(s, t + HUMIDITY)) * saturation_pressure(air)};
}

/* The flux, and how much it falls for each kelvin. */
typedef struct {
    vfloat flux, fall;
} exchange;

INLINE exchange exchange_at(weather w, vfloat celsius)
{
    const vfloat kelvin = celsius + ZERO_CELSIUS;
    const vfloat glow = EMISSIVITY * STEFAN_BOLTZMANN * kelvin * (kelvin * kelvin);
    const vfloat vapour = saturation_pressure(celsius);
    const vfloat offset = 243.12f + celsius;
    return (exchange){w.radiation - glow * kelvin - w.sensible * (celsius - w.air) -
                          w.latent * (vapour - w.vapour),
                      4 * glow + w.sensible +
                          w.latent * vapour * (17.62f * 243.12f) / (offset * offset)};
}

/* The flux is concave, so Newton's method comes down to its root from above. */
INLINE vfloat equilibrium_below(weather w, vfloat celsius)
{
#pragma nounroll
    for (int round = 0; round < 6; round++) {
        const exchange e = exchange_at(w, celsius);
        celsius += e.flux / e.fall;
    }
    return celsius;
}

INLINE parcel surface_exchange_source(site s, int t, parcel p, vreal span, real dither)
{
    const real per_degree = parameter(s, t + THETA_PER_DEGREE);
    const vreal celsius = parameter(s, t + DEGREES_AT_ONE) + (p.c.theta - 1) * (1 / per_degree);
    const weather w = weather_over(s, t);
    const vfloat sane = narrow(within(celsius, -50, 150));
    const exchange e = exchange_at(w, sane);
    const vreal depth = SUBGRID ? p.c.h / pond_in(s, p).share : p.c.h;
    const vreal z =
        lesser(span * widen(e.fall) / (parameter(s, t + HEAT_PER_KELVIN) * depth), STIFFEST);
    const vfloat reach = e.flux / e.fall;
    vreal warming = widen(reach) * z * decay_mean(z);
    const vmask hasty = (z > 0x1p-4f) & (warming > 0);
    if (any_lane(hasty)) {
        const vreal most = widen(equilibrium_below(w, fmin(sane + reach, 100.0f)) - sane);
        warming = hasty ? lesser(warming, most) : warming;
    }
    warming = greater(warming, lesser(parameter(s, t + FREEZING) - celsius, 0));
    p.c.theta = greater(add_unbiased(p.c.theta, per_degree * warming, dither), 0x1p-20f);
    return p;
}
