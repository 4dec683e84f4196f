/* Flow over levees, weirs and steps, which is at most the critical flow of a broad-crested weir.
   The rules for beaches and for slanting crests are ours; see test_a_levee_passes_critical_flow and
   test_a_levee_at_any_angle_passes_critical_flow. */

/* How much of a face's step the bottom rises again beyond it. So far below the sill lies the height
   that water must top: a crest has all of its own, and a beach that goes on rising has none. */
INLINE vreal further_rise(site s, int axis, vreal step)
{
    const site low = before(s, axis);
    const vreal beyond = step > 0 ? bottom_rise(s, axis) : -bottom_rise(before(low, axis), axis);
    return within(beyond, 0, fabs(step));
}

/* A crest that runs across the grid is a staircase, with up to sqrt(2) times its length in faces.
   So a face at whose end the crest turns stands for less of it. With this factor a straight line at
   any angle has its length, from 5 % short to 1 % over. */
#define FACE_OVER_CREST ((real)1414 / 1000)

/* `over` is the depth over the crest. A bank that the water hardly tops is no part of that. */
INLINE vmask crest_turns(site s, int axis, face f, vmask forward, vreal over)
{
    global const real *const high = s.block->bottom + offset_of(s);
    global const real *const low = high - (axis == X ? 1 : s.block->pitch);
    const int aside = axis == X ? s.block->pitch : 1;
    const vreal top = sill_of(f) + number(s, NUMBER_DATUM);
    const vreal halfway = top - 0.5f * fabs(bottom_step(f));
    const vreal bank = top + 0.5f * over;
    vmask turns = 0;
    /* Unrolled, it would spill registers on NVIDIA's cards. */
#pragma unroll 1
    for (int hand = -1; hand <= 1; hand += 2) {
        const vreal beds[] = {LOAD(global, low + hand * aside), LOAD(global, high + hand * aside)};
        const vreal beside_pool = forward ? beds[0] : beds[1];
        const vreal beside_crest = forward ? beds[1] : beds[0];
        turns |= (beside_pool < bank) & ((beside_pool > halfway) | (beside_crest < halfway));
    }
    return turns;
}

/* No flow over a sill exceeds the critical one, (2/3)^(3/2) sqrt(g theta) head^(3/2), for the total
   head of the water that comes. The sill stops the rest, as a wall does. */
INLINE vreal cap_at_critical_flow(site s, int axis, face f, vreal depth, vreal v)
{
    if (FLAT_BOTTOM) {
        return v;
    }
    const vmask forward = v > 0;
    const column up = upwind_of(f, forward);
    const vreal buoyancy = number(s, NUMBER_GRAVITY) * up.theta;
    const vreal step = bottom_step(f);
    const vreal relief = further_rise(s, axis, step);
    const vreal over = up.surface - sill_of(f);
    vreal flux = depth * fabs(v);
    const vmask spills = f.shore & (step * v > 0) & (2 * relief < fabs(step));
    if (DIMENSIONS == 2 && any_lane(spills)) {
        const vmask turns = spills & crest_turns(s, axis, f, forward, over);
        flux *= turns ? (vreal)FACE_OVER_CREST : 1;
    }
    const vreal speed = greater(approach_speed(s, axis, OF(U, axis), forward),
                                QUOTIENT(flux, greater(up.h, FLT_MIN)));
    /* The head and both flows are times the buoyancy, which saves a division. */
    const vreal head = greater(buoyancy * (over + relief) + 0.5f * square(speed), 0);
    const vreal critical = head * sqrt((real)8 / 27 * head);
    return f.shore & (buoyancy * flux > critical) ? v * QUOTIENT(critical, buoyancy * flux) : v;
}
