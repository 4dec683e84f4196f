/* The faces of subgrid terrain. Open water is stepped as on an even bottom, with the face's own
   bed. On a shore the cross-section A at the upwind level takes the place of shore.cl's depth, in
   the flux and in the force:

       F = A v,    M u_t = -g theta A d(level) - g I d(theta) - A k |u| u - advection

   I is the section's moment and M its inertia. The rules are ours; see test_subgrid.py. */

/* The upwind level at the face, half a step on, over the sill. Water whose slope ran out there
   could never leave. The ramps stand on the higher of each pair of pixels, as a film finds them.
   Deeper water has their mean for its bed, as on an even bottom, or every slope would be a drag. */
INLINE vreal depth_at_sill(site s, int axis, face f, vreal v)
{
    const column up = upwind_of(f, v > 0);
    const approach levels = from_upwind(s, axis, SURFACE, v > 0);
    const vreal rise_to_face = mc_slope(levels.back, levels.ahead);
    const vreal travel = lesser(s.block->dt * inv_gap(s, axis) * fabs(v), 1);
    const vreal over = up.surface - f.sill;
    const vreal depth = greater(over + (1 - travel) * rise_to_face, 0.5f * over);
    const vreal half_step = face_entry(table_of(s), axis, FACE_HALF_STEP);
    return tops_sill(s, f, up) ? depth + within(depth - half_step, 0, half_step) : 0;
}

INLINE vreal lowest_pixel(site s)
{
    return read_field(s, s.block->bottom) - number(s, NUMBER_DATUM) + lowest_height(table_of(s));
}

/* What a face's momentum balance needs beside its depth. */
typedef struct {
    vreal inertia_sum; /* 2 M */
    wetted_bed bed;
} passage;

/* Gives a shore its cross-section. A wide face of a cell with little wet area needs more inertia
   than that, or the cell's level would swing faster than the waves that set the step. Those run
   along both axes, which leaves some room along one. */
INLINE passage shore_passage(site s, int axis, face *f, passage open)
{
    const vreal per_rise = 0.25f * number(s, NUMBER_GRAVITY) * s.block->dt * inv_gap(s, axis);
    const vreal rise = f->high.surface - f->low.surface;
    const vreal trial = get(s, OF(U, axis)) - per_rise * (f->low.theta + f->high.theta) * rise;
    const vreal over = depth_at_sill(s, axis, *f, trial == 0 ? -0x1p-20f * rise : trial);
    const cross_section section = section_at(table_of(s), axis, over);
    f->depth_sum = f->shore ? 2 * section.area : f->depth_sum;
    f->moment = f->shore ? 2 * section.moment : f->moment;

    const site low = before(s, axis);
    const vreal share = lesser(get(low, WET_SHARE), get(s, WET_SHARE));
    const vreal deepest =
        greater(f->low.surface - lowest_pixel(low), f->high.surface - lowest_pixel(s));
    const vreal room = lesser(QUOTIENT(inv_span_squared(s), square(inv_gap(s, axis))), 2);
    const vreal crowding = QUOTIENT(section.area, greater(room * share * deepest, FLT_MIN));
    return (passage){f->shore ? f->depth_sum * greater(crowding, 1) : open.inertia_sum,
                     {f->shore ? section.bed.depth_sum : open.bed.depth_sum,
                      f->shore ? section.bed.shallowness : open.bed.shallowness,
                      f->shore ? section.bed.roughness_sum : open.bed.roughness_sum}};
}

/* `mass_sum` is 2 h_D. M is at least A as well, so that no water falls faster than freely. */
INLINE passage find_passage(site s, int axis, face *f, vreal mass_sum)
{
    if (!SUBGRID) {
        return (passage){mass_sum, even_bed(safe_depth_sum(s, mass_sum))};
    }
    passage way = {f->depth_sum, deep_bed(table_of(s), axis, f->depth_sum)};
    if (any_lane(f->shore)) {
        way = shore_passage(s, axis, f, way);
    }
    way.inertia_sum = greater(mass_sum, way.inertia_sum);
    put(s, OF(ADDED_MASS, axis), way.inertia_sum - mass_sum);
    put(s, OF(MOMENT, axis), f->moment);
    return way;
}

/* Whether the face's crest, which is `step` high, leaves the face's line at either end. */
INLINE vmask sill_turns(site s, int axis, face f, vreal step)
{
    const int way = across(axis);
    return lesser(face_height(before(s, way), axis, FACE_SILL),
                  face_height(after(s, way), axis, FACE_SILL)) < f.sill - 0.5f * step;
}

/* cap_at_critical_flow, ramp by ramp. Flow that is not swift is below that on any crest. */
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
    const vreal step = greater(f.sill - bottom_of(up), 0);
    const vreal next_sill = v > 0 ? face_height(after(s, axis), axis, FACE_SILL)
                                  : face_height(before(s, axis), axis, FACE_SILL);
    const vreal relief = within(next_sill - f.sill, 0, step);
    if (DIMENSIONS == 2) {
        flux *= (2 * relief < step) & sill_turns(s, axis, f, step) ? (vreal)FACE_OVER_CREST : 1;
    }
    const vreal head = up.surface - f.sill + relief + QUOTIENT(0.5f * square(speed), buoyancy);
    const vreal critical = sqrt((real)8 / 27 * buoyancy) * weir_section(table_of(s), axis, head);
    return swift & (flux > critical) ? v * QUOTIENT(critical, flux) : v;
}

/* For the pressure of the new state, a shore's cross-section follows the water in its two cells,
   but gains no more depth than they do. */
INLINE face with_new_section(site s, int axis, face f)
{
    const vreal area = s.offshore ? OPEN_WATER : get(s, OF(SHORE_DEPTH, axis));
    const vmask was_shore = area < OPEN_WATER;
    if (any_lane(was_shore)) {
        const vreal old_sum = get(before(s, axis), H) + get(s, H);
        const vreal share = lesser(QUOTIENT(2 * area, greater(old_sum, FLT_MIN)), 1);
        const vreal depth_sum = greater(2 * area + share * (f.low.h + f.high.h - old_sum), 0);
        f.depth_sum = was_shore ? depth_sum : f.depth_sum;
        f.moment = was_shore ? get(s, OF(MOMENT, axis)) : f.moment;
    }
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
