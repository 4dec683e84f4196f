/* A shortcut past dry land and still water, which come out of a step bit for bit as they went in.
   They are only copied, and left alone once both copies of the state agree there. This file tells
   where that is so, and shape/sleep.cl with cpu_rows.cl or gpu_tiles.cl acts on it. The unit test
   is skipping_still_water_changes_nothing. */
#if HOLDS_STILL_WATER

/* A site "stirs" if its water moves or is about to. This is how many cells from it a step can
 * change the state or its rate. */
#define STIR_REACH 3

/* Whether time alone can wet a still cell, or change its rate or its maps. */
#define IS_UNSTEADY(term, t) || pace_of(t) > PACE_STEADY
#define RATE_IN_TIME (MAPS_IN_TIME EACH_RATE(IS_UNSTEADY))
#define CHANGES_IN_TIME (RATE_IN_TIME EACH_WET(IS_UNSTEADY))

/* is_closed, for water at rest beside a dry cell. */
INLINE vmask is_quiet_shore(site s, face f)
{
    const real dry = number(s, NUMBER_DRY_DEPTH);
    if (SUBGRID) {
        return is_dry(s, depth_over_sill(f)) | (is_dry(s, lesser(f.low.h, f.high.h)) &
                                                !tops_sill(s, f, f.low) & !tops_sill(s, f, f.high));
    }
    return (lesser(f.low.h, f.high.h) <= dry) & (depth_over_sill(f) <= dry) &
           (greater(f.low.surface, f.high.surface) <= sill_of(f) + dry);
}

INLINE vmask face_stirs(site s, int axis)
{
    const real dry = number(s, NUMBER_DRY_DEPTH);
    const column low = levelled(table_of(before(s, axis)), stored_column(before(s, axis)));
    const column high = levelled(table_of(s), stored_column(s));
    const face f = {low, high, .sill = sill_between(s, axis, low, high)};
    const vmask wet = !(greater(f.low.h, f.high.h) <= dry);
    const vmask warms = THETA_VARIES ? f.low.theta != f.high.theta : 0;
    const vmask driven = ((f.low.surface != f.high.surface) | warms) & !is_quiet_shore(s, f);
    const vreal u = read_field(s, s.block->old[FLOW_X + axis]);
    return (u != 0) | (HAS_STIR ? wet : wet & driven);
}

INLINE bool stirs(site s)
{
    return STIRS_LAND ||
           any_lane(face_stirs(s, X) | face_stirs(s, Y) | is_wetted(at_moment(s, UNSTEPPED), -1));
}

/* What a step does to a still cell. */
INLINE void hold_cell(site s, limits *found)
{
    const parcel p = stored_parcel(s);
    const column deepest = at_lowest_pixel(s, p.c);
    vreal limit[LIMITS] = {unless_covered(s, wave_rate(s, deepest, bottom_of(deepest)))};
    if (MAPS_IN_TIME) {
        const local_state q = state_of(s, p, (motion){0});
        vreal fault = 0;
        update_own_maps(s, q, q, &fault);
        report_fault(s, fault, limit);
    }
    commit_parcel(s, p, 0, 0, limit, found);
}

#endif
