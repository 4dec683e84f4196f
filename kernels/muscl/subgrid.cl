/* The faces of subgrid terrain. Open water is stepped as on an even bottom, with the face's own
   bed. On a shore the cross-section A at the upwind level takes the place of shore.cl's depth, in
   the flux and in the force:

       F = A v,    M u_t = -g theta A d(level) - g I d(theta) - A k |u| u - advection

   I is the section's moment and M its inertia. The rules are ours; see test_subgrid.py. */

/* Whether water comes to a face from one hand. */
INLINE vmask tops_sill(site s, face f, column c)
{
    return !is_dry(s, lesser(c.h, c.surface - f.sill));
}

/* The upwind level at the face, half a step on, over the sill. Water whose slope ran out there
   could never leave. */
INLINE vreal depth_at_sill(site s, int axis, face f, vreal v)
{
    const column up = upwind_of(f, v > 0);
    const approach levels = from_upwind(s, axis, SURFACE, v > 0);
    const vreal rise_to_face = mc_slope(levels.back, levels.ahead).to_face;
    const vreal travel = lesser(s.block->dt * inv_gap(s, axis) * fabs(v), 1);
    const vreal over = up.surface - f.sill;
    return tops_sill(s, f, up) ? greater(over + (1 - travel) * rise_to_face, 0.5f * over) : 0;
}

/* What a face's momentum balance needs beside its depth. */
typedef struct {
    vreal inertia_sum; /* 2 M */
    wetted_bed bed;
} passage;

/* Gives a shore its cross-section. M is at least A, so that no water falls faster than freely. A
   wide face of a cell with little wet area needs more, or that level would swing faster than any
   wave. */
INLINE passage find_passage(site s, int axis, face *f)
{
    const cell_table t = table_of(s);
    const vreal per_rise = 0.25f * number(s, NUMBER_GRAVITY) * s.block->dt * inv_gap(s, axis);
    const vreal rise = f->high.surface - f->low.surface;
    const vreal u = get(s, OF(U, axis));
    const vreal trial = u - per_rise * (f->low.theta + f->high.theta) * rise;
    const vreal over = f->shore ? depth_at_sill(s, axis, *f, trial == 0 ? -0x1p-20f * rise : trial)
                                : depth_for_area(t, axis, 0.5f * f->depth_sum);
    const cross_section section = section_at(t, axis, over);
    f->depth_sum = f->shore ? 2 * section.area : f->depth_sum;
    f->moment = f->shore ? 2 * section.moment : f->moment;

    const vreal share = lesser(get(before(s, axis), WET_SHARE), get(s, WET_SHARE));
    const vreal crowding = f->shore ? QUOTIENT(section.area, greater(share * over, FLT_MIN)) : 1;
    const vreal mass_sum = dual_sum(s, axis, f->low.h, f->high.h);
    const vreal inertia_sum = greater(mass_sum, f->depth_sum * greater(crowding, 1));
    put(s, OF(ADDED_MASS, axis), inertia_sum - mass_sum);
    put(s, OF(MOMENT, axis), f->moment);
    return (passage){inertia_sum, section.bed};
}

/* Whether the crest that a face lies on leaves the face's line at either end. */
INLINE vmask sill_turns(site s, int axis, face f, column pool)
{
    const int way = across(axis);
    const vreal halfway = mean(f.sill, bottom_of(pool));
    return (f.sill > bottom_of(pool)) &
           (lesser(face_height(before(s, way), axis, FACE_SILL),
                   face_height(after(s, way), axis, FACE_SILL)) < halfway);
}

/* cap_at_critical_flow, ramp by ramp. */
INLINE vreal cap_at_weir_flow(site s, int axis, face f, vreal v)
{
    const column up = upwind_of(f, v > 0);
    const vreal buoyancy = number(s, NUMBER_GRAVITY) * up.theta;
    const vreal area = 0.5f * f.depth_sum;
    const vmask swift = f.shore & (8 * square(v) > buoyancy * area);
    if (!any_lane(swift)) {
        return v;
    }
    vreal flux = area * fabs(v);
    const vreal speed = greater(approach_speed(s, axis, OF(U, axis), v > 0),
                                QUOTIENT(flux, greater(up.h, FLT_MIN)));
    if (DIMENSIONS == 2) {
        flux *= sill_turns(s, axis, f, up) ? (vreal)FACE_OVER_CREST : 1;
    }
    const vreal head = up.surface - f.sill + QUOTIENT(0.5f * square(speed), buoyancy);
    const vreal critical = sqrt((real)8 / 27 * buoyancy) * weir_section(table_of(s), axis, head);
    return swift & (flux > critical) ? v * QUOTIENT(critical, flux) : v;
}

/* What a face keeps of its cross-section for the pressure of the new state. */
INLINE face with_old_section(site s, int axis, face f)
{
    const vreal area = get(s, OF(SHORE_DEPTH, axis));
    f.depth_sum = area < OPEN_WATER ? 2 * area : f.depth_sum;
    f.moment = area < OPEN_WATER ? get(s, OF(MOMENT, axis)) : f.moment;
    return f;
}

/* A closed face has no momentum to pass on, and its 0 would make every bend a drag. So water that
   leaves it behind keeps the speed of the face ahead, or that at which it has come round, if less.
 */
INLINE vreal pass_closed_face(site s, int axis, int way, vreal flux, vreal coming, vreal carried)
{
    const vreal ahead = upwind_value(s, way, OF(V, axis), flux <= 0);
    const vmask closed = upwind_value(s, way, OF(SHORE_DEPTH, axis), flux > 0) == 0;
    return closed ? within(ahead, -coming, coming) : carried;
}

/* The greater speed on two faces, for `coming`. */
INLINE vreal greater_speed(site one, site other, int axis)
{
    return greater(fabs(get(one, OF(V, axis))), fabs(get(other, OF(V, axis))));
}

/* A neighbour's level, if the cell's water could fall to it. */
INLINE vreal level_beyond(site s, int axis, int side, vreal level)
{
    const vreal beyond = get(shift(s, axis, side), NEW_SURFACE);
    if (!SUBGRID) {
        return beyond;
    }
    const vreal sill = face_height(side > 0 ? after(s, axis) : s, axis, FACE_SILL);
    return is_dry(s, level - sill) ? level : beyond;
}
