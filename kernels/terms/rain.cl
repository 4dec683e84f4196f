/* Rain and infiltration: h_t = rain - infiltration. They act as one, so that ground which can take
   all the rain never holds a film. Rain has no momentum. What the ground can take beyond the rain,
   it takes only where it is wet. A soil keeps what it has taken in the tracer SOIL_STORE. */

/* Wright's omega, the w of w + ln w = z: Winitzki's (2003) estimate, and one step of Newton's. */
INLINE vfloat wright_omega(vfloat z)
{
    const vfloat growth = exp(-fabs(z));
    const vfloat soft = z < -8 ? growth : fmax(z, 0) + log(1 + growth);
    const vfloat w = soft * (1 - log(1 + soft) / (2 + soft));
    return z < -8 ? growth : w * (1 + (z - log(w))) / (1 + w);
}

/* Each soil gives the depth that it can take in a span, when it holds a depth `held`.

   Horton's (1940) rate decays from an initial to a final one. Its clock is the time in which ponded
   ground would have taken as much, so a dry spell or a drizzle does not use it up. */
INLINE vreal horton_room(site s, int t, vreal held, vreal span)
{
    const vreal time = forcing(s, t + HORTON_TIME);
    const vreal first = forcing(s, t + HORTON_INITIAL);
    const vreal last = greater(forcing(s, t + HORTON_FINAL), 0x1p-20f * first + 0x1p-80f);
    const vreal excess = greater(first / last - 1, 0x1p-20f);
    const vfloat z = log(narrow(excess)) + narrow(excess - held / (last * time));
    return first > 0 ? span * last * (1 + widen(wright_omega(z)) * decay_mean(span / time)) : 0;
}

/* Green and Ampt (1911): the rate is K (1 + suction deficit / held). The midpoint rule for that is
   a quadratic, and starts from dry ground too. */
INLINE vreal green_ampt_room(site s, int t, vreal held, vreal span)
{
    const vreal seeping = span * forcing(s, t + CONDUCTIVITY);
    const vreal drive = 2 * seeping * (held + forcing(s, t + SUCTION) * forcing(s, t + DEFICIT));
    const vreal back = held - 0.5f * seeping;
    const vreal root = sqrt(square(back) + drive);
    return back > 0 ? drive / (root + back) : root - back;
}

/* The SCS curve number knows only rain. With S = 25.4 m / N - 0.254 m the ground takes all of the
   first 0.2 S, and of the rain P after that S P / (S + P). */
INLINE vreal curve_number_room(site s, int t, vreal held, vreal rain)
{
    const vreal retention = greater(25.4f / forcing(s, t + SCS_NUMBER) - 0.254f, 0);
    const vreal abstracted = within(0.2f * retention - held, 0, rain);
    const vreal free = within(1.2f * retention - held, 0, retention);
    const vreal rest = free * (rain - abstracted);
    return abstracted + free * rest / greater(square(retention) + rest, FLT_MIN);
}

INLINE vreal room_in_ground(site s, int t, vreal held, vreal rain, vreal span)
{
    return is_given(t + HORTON_TIME)    ? horton_room(s, t, held, span)
           : is_given(t + CONDUCTIVITY) ? green_ampt_room(s, t, held, span)
           : is_given(t + SCS_NUMBER)   ? curve_number_room(s, t, held, rain)
                                        : span * forcing(s, t + INFILTRATION);
}

INLINE vmask rain_wets(site s, int t)
{
    return forcing_anywhere(s, t + RAIN) > 0;
}

INLINE parcel rain_source(site s, int t, parcel p, vreal span, real dither)
{
    const vreal gain = span * forcing(s, t + RAIN);
    if (is_given(t + RAIN_THETA)) {
        p.c.theta = blended(p.c.h, p.c.theta, gain, forcing(s, t + RAIN_THETA), dither);
    }
#define BLEND_RAIN(n, slot) \
    p.tracers[n] = blended(p.c.h, p.tracers[n], gain, forcing(s, slot), dither);
    EACH_RAINED_TRACER(BLEND_RAIN)
#if SOIL_STORE >= 0
    const vreal held = greater(p.tracers[SOIL_STORE], 0);
#else
    const vreal held = 0;
#endif
    vreal net = gain - room_in_ground(s, t, held, gain, span);
    if (SUBGRID && (SOIL_STORE >= 0 || is_given(t + INFILTRATION)) && any_lane(net < 0)) {
        net *= net < 0 ? pond_in(s, p).share : 1;
    }
    net = greater(net, -p.c.h);
#if SOIL_STORE >= 0
    p.tracers[SOIL_STORE] = add_unbiased(p.tracers[SOIL_STORE], gain - net, dither);
#endif
    p.c = deepened(p.c, net, dither);
    p.dilution += gain;
    return p;
}
