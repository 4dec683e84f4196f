/* Gathers the boundary condition for one end of one line, from its segment and the terms. */
#if OPEN_SIDES

/* What the ends of one line need beside the state. */
typedef struct {
    const block *block;
    int axis, index;
    side_slot coriolis, air_head, manning, quadratic_drag;
    global real *outsides; /* of all lines along the axis */
    real dt;
    int state; /* which of the two is being filled */
    bool remember;
} line_setting;

INLINE global real *outside_of(const line_setting *set, int index, int end)
{
    return set->outsides + (2 * index + end) * OUTSIDE_SLOTS;
}

INLINE bool gives_flow(side_line given)
{
    return is_prescribed(given, SIDE_FLOW + X) || is_prescribed(given, SIDE_FLOW + Y);
}

/* The outward Coriolis acceleration of a line's last cell, from its inner faces. Flow through the
   boundary exerts a Coriolis force on those, so it must feel theirs, or rotation would do work. */
INLINE real coriolis_at_end(const line_setting *set, line l, global const real *tangent)
{
    const frame *const f = &set->block->frame;
    const int count = count_lines(f, set->axis);
    const long at = cell_at(l, 0);
    const long stride = set->axis == X ? f->pitch : 1;
    real sum = 0;
    for (int face = set->index; face <= min(set->index + 1, count - 1); face++) {
        const int kind = face == HALO || face == count - HALO
                             ? side_kind(f, 1 - set->axis, face != HALO)
                             : SIDE_NEIGHBOUR;
        if (kind == SIDE_NEIGHBOUR || kind == SIDE_PERIODIC) {
            sum += tangent[at + ((kind == SIDE_PERIODIC ? HALO : face) - set->index) * stride];
        }
    }
    return (set->axis == X ? 0.5f : -0.5f) * outward(l) *
           forcing_at_end(set->coriolis, l, f->pitch) * sum;
}

/* External data in the case take the place of the initial state. */
INLINE void apply_external_data(side_line given, line l, int axis, column last,
                                boundary_condition *bc, real *outside)
{
    if (is_prescribed(given, SIDE_VALUE)) {
        outside[OUTSIDE_SURFACE] = bc->value;
        outside[OUTSIDE_DEPTH] = greater(last.h + (bc->value - last.surface), 0);
        outside[OUTSIDE_AIR_HEAD] = given.segment[SEGMENT_INVERTED_BAROMETER] * bc->air_head;
        outside[OUTSIDE_CORIOLIS] = 0;
    }
    outside[OUTSIDE_THETA] = bc->theta > 0 ? bc->theta : outside[OUTSIDE_THETA];
    if (gives_flow(given)) {
        outside[OUTSIDE_FLOW] = outward(l) * prescribed_flow(given, axis);
    }
}

/* The channel at the level that the side brings: its own, or an inflow's critical one. */
INLINE side_channel channel_for(const side_fields *f, line l, side_line given,
                                boundary_condition bc, const real *outside)
{
    if (!SUBGRID || bc.kind == SIDE_OUTFLOW || bc.is_rated) {
        return channel_at(f, l, -INFINITY);
    }
    if (bc.kind != SIDE_DISCHARGE) {
        return channel_at(f, l,
                          is_prescribed(given, SIDE_VALUE) ? bc.value : outside[OUTSIDE_SURFACE]);
    }
    side_channel c = channel_at(f, l, -INFINITY);
    for (int round = 0; bc.value > 0 && round < 3; round++) {
        const real critical = cbrt(square(bc.value / c.share) / (f->gravity * c.water.theta));
        c = channel_at(f, l, c.water.surface - c.water.h + critical);
    }
    return c;
}

/* Of the water that comes in: the case's, or else the line's initial one. */
INLINE real entering_tracer(const block *b, side_line given, global const real *remembered, int n)
{
    const real value = ENTERING(b->numbers, (int)given.row[LINE_SEGMENT] - 1, n);
    return isnan(value) ? remembered[OUTSIDE_TRACER + n] : value;
}

/* With the weights of its tracers. 0 leaves the initial theta. */
INLINE real entering_theta(const block *b, side_line given, global const real *remembered)
{
    real theta = prescribed(given, SIDE_THETA);
    if (!WEIGHING_TRACERS || given.segment[SEGMENT_WEIGHED] != 0) {
        return theta;
    }
    const bool is_initial = theta == 0;
    theta = is_initial ? remembered[OUTSIDE_THETA] : theta;
    FOR_TRACERS (n) {
        theta += WEIGHT_OF(b->numbers, n, entering_tracer(b, given, remembered, n)) -
                 (is_initial ? WEIGHT_OF(b->numbers, n, remembered[OUTSIDE_TRACER + n]) : 0);
    }
    return theta;
}

/* `share` is the line's discharge, if its segment has a total; see also follow_rating. */
INLINE void fill_open_end(const side_fields *f, const line_setting *set, line l, side_line given,
                          real width, real share, global real *remembered)
{
    const int kind = kind_of(given);
    const long pitch = set->block->frame.pitch;
    boundary_condition bc = {.kind = is_discharge(kind) ? SIDE_DISCHARGE : kind,
                             .dt = set->dt,
                             .width = width,
                             .air_head = forcing_at_end(set->air_head, l, pitch),
                             .normal_depth = INFINITY,
                             .is_rated = RATINGS && kind == SIDE_TOTAL &&
                                         given.segment[SEGMENT_RATING_POINTS] > 0};
    if (DIMENSIONS == 2 && set->coriolis.field) {
        bc.coriolis = coriolis_at_end(set, l, f->tangent);
    }
    if (set->remember) {
        remember_outside(f, l, bc, set->block->numbers[NUMBER_INVERTED_BAROMETER] != 0, remembered);
    }
    if (kind == SIDE_WALL) {
        fill_wall_segment(f, l);
        return;
    }
    real outside[OUTSIDE_ALONG];
    for (int slot = 0; slot < OUTSIDE_ALONG; slot++) {
        outside[slot] = remembered[slot];
    }
    bc.value = kind == SIDE_TOTAL ? share : prescribed(given, SIDE_VALUE);
    bc.rest = given.segment[SEGMENT_REST];
    bc.theta = entering_theta(set->block, given, remembered);
    const side_channel c = channel_for(f, l, given, bc, outside);
    const real roughness =
        channel_roughness(set->block, l, c, forcing_at_end(set->manning, l, pitch));
    bc.value /= is_discharge(kind) ? c.share : 1;
    bc.width *= c.lag;
    bc.coriolis *= c.load;
    outside[OUTSIDE_CORIOLIS] *= c.load;
    if (kind == SIDE_OPEN) {
        apply_external_data(given, l, set->axis, c.water, &bc, outside);
    } else if (bc.is_rated) {
        bc.kind = isfinite(bc.value) ? SIDE_LEVEL : SIDE_DISCHARGE;
        bc.value = isfinite(bc.value) ? bc.value + c.water.surface : 0;
    } else if (TOTALS && kind == SIDE_TOTAL && share > 0 && bed_rise_beyond(f, l) > 0) {
        bc.normal_depth = normal_depth(bc.value, roughness, bed_rise_beyond(f, l), width);
    } else if (given.segment[SEGMENT_SLOPE] > 0) {
        bc.normal_flow =
            normal_speed(c.water.h, f->gravity * c.water.theta, given.segment[SEGMENT_SLOPE],
                         roughness, forcing_at_end(set->quadratic_drag, l, pitch));
    }
    fill_open_side(f, l, c, bc, outside);
    FOR_TRACERS (n) {
        const bool enters = MOVES(n) && outward(l) * f->normal[face_at(l, 0)] < 0;
        fill_tracer_ghosts(f, l, n,
                           enters ? entering_tracer(set->block, given, remembered, n)
                                  : tracer_field(f, n)[cell_at(l, 0)]);
    }
}

#endif
