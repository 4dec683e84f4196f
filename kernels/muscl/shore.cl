/* Wetting and drying. A face is a shore where the bottom's step is as high as the water is deep:
   on beaches, cliffs and levees, and under sheets of water on a slope. It has one depth, which
   serves both its flux and its pressure force, so that the water gains no more speed than its fall
   pays for. The rules are ours; see test_thacker_returns_after_a_period and
   test_water_falls_off_a_cliff. `at_shore` in predictor.cl applies them in order. */

/* The shore depth of a face that is no shore. */
#define OPEN_WATER MAXFLOAT

INLINE column upwind_of(face f, vmask forward)
{
    return (column){forward ? f.low.h : f.high.h, forward ? f.low.surface : f.high.surface,
                    forward ? f.low.theta : f.high.theta};
}

/* The speed at which the water behind a face comes toward it. `plane` holds the velocities. */
INLINE vreal approach_speed(site s, int axis, int plane, vmask forward)
{
    return greater(forward ? get(before(s, axis), plane) : -get(after(s, axis), plane), 0);
}

/* Whether water comes to a face from one hand. */
INLINE vmask tops_sill(site s, face f, column c)
{
    return !is_dry(s, lesser(c.h, c.surface - sill_of(f)));
}

/* A shore is closed if no surface tops the higher bottom, and no water comes with the speed to run
   up it. Without the second clause a front would lose its momentum at every cell of a beach. Over
   subgrid terrain only the upwind surface counts. */
INLINE vmask is_closed(site s, int axis, face f, int plane, vreal u)
{
    const column up = upwind_of(f, u > 0);
    const real dry = number(s, NUMBER_DRY_DEPTH);
    const vreal climb = sill_of(f) + dry - up.surface;
    const vmask runs_up = (up.h > dry) & (2 * square(approach_speed(s, axis, plane, u > 0)) >
                                          number(s, NUMBER_GRAVITY) * up.theta * climb);
    const vmask stranded = SUBGRID ? !tops_sill(s, f, up)
                                   : lesser(depth_over_sill(f), greater(f.low.h, f.high.h)) <= dry;
    return f.shore & !runs_up & stranded;
}

/* Under a level surface this is the mean depth, as in open water. As the surface's drop nears the
   upwind depth, the water is a sheet that follows the bottom, and the depth is the upwind cell's.
   Nor can a thin cell feed a deep face faster than its waves travel. */
INLINE vreal shore_depth(site s, int axis, face f, vreal v)
{
    const vmask forward = v > 0;
    const column up = upwind_of(f, forward);
    const approach depths = from_upwind(s, axis, H, forward);
    const vreal rise_to_face = mc_slope(depths.back, depths.ahead);
    const vreal travel = lesser(s.block->dt * inv_gap(s, axis) * fabs(v), 1);
    /* Water whose slope ran out at the face could never leave, and would only gather speed. */
    const vreal sheet = greater(up.h + (1 - travel) * rise_to_face, 0.25f * up.h);
    const vreal drop = fabs(f.high.surface - f.low.surface);
    const vreal pond = mean(f.low.h, f.high.h);
    const vreal depth = drop < up.h ? pond + square(QUOTIENT(drop, up.h)) * (sheet - pond) : sheet;
    const vreal supply = up.h * sqrt(number(s, NUMBER_GRAVITY) * up.theta * up.h);
    return depth * fabs(v) > supply ? within(QUOTIENT(supply, fabs(v)), lesser(sheet, depth), depth)
                                    : depth;
}

/* The share of the pressure's impulse that acts: a trickle over a cliff must not drive the pool
   below. A force that brakes acts in full, which can only take energy away. */
INLINE vreal pressure_share(vreal face_depth, vreal mean_depth, vreal impulse, vreal v)
{
    return (face_depth < mean_depth) & (impulse * v >= 0) ? QUOTIENT(face_depth, mean_depth) : 1;
}

INLINE vreal bottom_rise(site s, int axis)
{
    return rise(s, axis, SURFACE) - rise(s, axis, H);
}

/* A draining cell never quite empties, so a film on a slope would gather speed for as long as it
   lasts. It may gain no more than the water behind it would by falling to the next cell.
   `plane` holds the velocities that `u` follows from. */
INLINE vreal cap_film(site s, int axis, face f, int plane, vreal u)
{
    if (FLAT_BOTTOM) {
        return u;
    }
    const vmask forward = u > 0;
    const vreal fall = forward ? f.low.surface - f.high.surface : f.high.surface - f.low.surface;
    const vreal fallen =
        sqrt(square(approach_speed(s, axis, plane, forward)) +
             number(s, NUMBER_GRAVITY) * (f.low.theta + f.high.theta) * greater(fall, 0));
    const vreal most = greater(fallen, fabs(get(s, plane)));
    const column up = upwind_of(f, forward);
    const vmask film = f.shore & (fabs(fall) > 2 * (SUBGRID ? up.surface - sill_of(f) : up.h));
    return film ? within(u, -most, most) : u;
}

/* 2 h_sigma: twice the depth with which a face's velocity does work. */
INLINE vreal face_depth_sum(site s, int axis)
{
    const vreal sum = get(before(s, axis), H) + get(s, H);
    if (SUBGRID) {
        const vreal on_shore = s.offshore ? OPEN_WATER : get(s, OF(SHORE_DEPTH, axis));
        return on_shore < OPEN_WATER ? 2 * on_shore : sum + 2 * excess_depth(s, axis);
    }
    return s.offshore ? sum : lesser(2 * get(s, OF(SHORE_DEPTH, axis)), sum);
}
