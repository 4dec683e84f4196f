/* output.maps: the extremes of formulas at the ends of the steps, and their integrals by the
   midpoint rule. `in_water` says that a formula means nothing on dry land. */

INLINE void update_own_map(site s, int map, int sign, vmask counts, vreal value)
{
    if (sign == 0) {
        add_to_map(s, map, s.block->dt * value);
    } else {
        raise_map(s, map, counts, value, sign);
    }
}

INLINE void update_own_maps(site s, local_state first, local_state last, vreal *fault)
{
    local_state midway;
#pragma unroll
    for (int n = 0; n < STATE_TRACER + TRACERS; n++) {
        midway.of[n] = mean(first.of[n], last.of[n]);
    }
    last.of[STATE_TIME] = s.block->end_time;
#define UPDATE_OWN_MAP(n, map, sign, in_water)                                      \
    {                                                                               \
        const local_state q = (sign) ? last : midway;                               \
        const vmask wet = q.of[STATE_H] > number(s, NUMBER_WET_DEPTH);              \
        const vreal value = formula_##n(s, q);                                      \
        update_own_map(s, MAP_OWN + (map), sign, in_water ? wet : is_finite(value), \
                       sound_value(value, wet, n, fault));                          \
    }
    EACH_OWN_MAP(UPDATE_OWN_MAP)
}
