/* The ghost cells of an open boundary. The face on the boundary has a momentum equation of its own,
   over the last half cell, driven by the surface that characteristics.cl finds there. So the
   boundary does only the work that the external state does, whatever the bottom. This is ours: see
   test_side_energy.py. */
#if OPEN_SIDES

INLINE column stored_at(const side_fields *f, long at)
{
    return decode_column(f->mass[at], f->thermal[at], f->bottom[at], f->datum);
}

INLINE global real *tracer_field(const side_fields *f, int n)
{
    return TRACER_IN(f);
}

INLINE void fill_tracer_ghosts(const side_fields *f, line l, int n, real value)
{
    for (int k = 1; k <= HALO; k++) {
        tracer_field(f, n)[cell_at(l, -k)] = value;
    }
}

INLINE column column_at(const side_fields *f, line l, int k)
{
    return levelled(table_at(f->block, cell_at(l, k)), stored_at(f, cell_at(l, k)));
}

INLINE side_channel channel_at(const side_fields *f, line l, real up_to)
{
    return channel_of(f->block, l, stored_at(f, cell_at(l, 0)), up_to);
}

/* The depth on the last inner face. */
INLINE real inner_depth(const side_fields *f, line l)
{
    const column cells[] = {column_at(f, l, 0), column_at(f, l, 1)};
    if (!SUBGRID) {
        return mean(cells[0].h, cells[1].h);
    }
    const cell_table t = table_at(f->block, face_at(l, 1));
    const real sill =
        mean(f->bottom[cell_at(l, 0)] - f->datum, f->bottom[cell_at(l, 1)] - f->datum) +
        face_entry(t, axis_of(l), FACE_SILL);
    return section_at(t, axis_of(l), mean(cells[0].surface, cells[1].surface) - sill).area;
}

/* The outward velocity on the last inner face. Where the last cell is the deeper one, it is scaled
   down to keep the discharge. */
INLINE real arriving_flow(const side_fields *f, line l, side_channel c)
{
    const real h = c.share * c.water.h;
    if (l.cells < 2 || h <= f->dry) {
        return 0;
    }
    return outward(l) * f->normal[face_at(l, 1)] * lesser(inner_depth(f, l) / h, 1);
}

/* The pressure gradient's step for the half cell, which takes its velocity toward the boundary's.
   For small waves, u_t = -g theta (surface on the boundary - surface inside) / (width / 2). That is
   stepped by leapfrog at a level, and by the trapezoidal rule where the surface depends on u. */
INLINE real accelerated_flow(boundary_state inner, boundary_state e, real buoyancy,
                             boundary_condition bc)
{
    const real c = sqrt(buoyancy * e.h);
    const real courant = lesser(bc.dt / bc.width * greater(c, sqrt(buoyancy * inner.h)), 1);
    const real gain = bc.kind == SIDE_LEVEL ? 2 * courant : 4 * courant / (1 + courant);
    return within(inner.u + gain * (e.u - inner.u), lesser(e.u, -c), greater(e.u, c));
}

/* Keeps this line's initial state as its external state. Unless the surface already follows the
   `inverted_barometer`, it counts as the sea under the mean air pressure. */
INLINE void remember_outside(const side_fields *f, line l, boundary_condition bc,
                             bool inverted_barometer, global real *outside)
{
    const side_channel c = channel_at(f, l, -INFINITY);
    const column last = c.water;
    outside[OUTSIDE_SURFACE] = last.surface;
    outside[OUTSIDE_DEPTH] = last.h > f->dry ? last.h : 0;
    outside[OUTSIDE_THETA] = last.theta;
    FOR_TRACERS (n) {
        outside[OUTSIDE_TRACER + n] = tracer_field(f, n)[cell_at(l, 0)];
    }
    outside[OUTSIDE_AIR_HEAD] = inverted_barometer ? bc.air_head : 0;
    outside[OUTSIDE_FLOW] = arriving_flow(f, l, c);
    /* The external surface is the last cell's, so it lacks the geostrophic slope across the half
       cell. The initial Coriolis force is therefore left out of the momentum equation too. */
    outside[OUTSIDE_CORIOLIS] = bc.kind == SIDE_LEVEL ? 0 : bc.coriolis;
    f->normal[face_at(l, 0)] = outward(l) * outside[OUTSIDE_FLOW];
}

INLINE real lowest_pixel(const side_fields *f, long at)
{
    return f->bottom[at] + lowest_height(table_at(f->block, at));
}

/* How far the bed would go on rising in the cell beyond the side. */
INLINE real bed_rise_beyond(const side_fields *f, line l)
{
    const real bed[] = {lowest_pixel(f, cell_at(l, 0)), lowest_pixel(f, cell_at(l, 1)),
                        lowest_pixel(f, cell_at(l, 2))};
    return l.cells > 2 ? greater(lesser(bed[0] - bed[1], bed[1] - bed[2]), 0) : 0;
}

/* A river's surface goes on rising upstream, or it would have no slope in the first cell. The
   ghosts hold the depth on the side, so their bottom rises with it. A level surface stays level. */
INLINE real surface_rise_beyond(const side_fields *f, line l, column last)
{
    const column next = column_at(f, l, 1);
    return lesser(last.h, next.h) > f->dry
               ? within(last.surface - next.surface, 0, bed_rise_beyond(f, l))
               : 0;
}

/* Fills the ghosts with water in the line's channel, all of it higher by `rise`. A widened
   channel holds more than the ghosts' storage does at that level, so their bottom gives way. */
INLINE void fill_channel_ghosts(const side_fields *f, line l, side_channel c, column water,
                                real rise)
{
    const real h = c.share * water.h;
    const real surface = SUBGRID ? water.surface + (h - water.h - c.foot) : water.surface;
    if (SUBGRID && is_widened(table_at(f->block, face_at(l, 0)), axis_of(l))) {
        rise +=
            water.surface - pond_of(table_at(f->block, cell_at(l, -1)), (column){h, surface}).level;
    }
    const stored_water stored = encode_column((column){h, surface + rise, water.theta});
    for (int k = 1; k <= HALO; k++) {
        const long ghost = cell_at(l, -k);
        f->bottom[ghost] = f->bottom[cell_at(l, 0)] + ghost_step(f->block, l) + rise;
        f->mass[ghost] = stored.mass;
        f->thermal[ghost] = stored.thermal;
    }
}

/* With dt = 0 the face's velocity stays as it is, so looking at the state does not change it. */
INLINE void fill_open_side(const side_fields *f, line l, side_channel c, boundary_condition bc,
                           const real *outside)
{
    const column last = c.water;
    const real before = outward(l) * f->normal[face_at(l, 0)];
    const real arriving = arriving_flow(f, l, c);
    /* Upwind advection, and the Coriolis force. */
    const real renewed = within(2 * bc.dt / bc.width * greater(arriving, before), 0, 1);
    const real carried =
        before + renewed * (arriving - before) + bc.dt * (bc.coriolis - outside[OUTSIDE_CORIOLIS]);
    const boundary_state inner = {last.h, last.surface, last.h > f->dry ? carried : 0};
    boundary_state e = solve_boundary(inner, last.theta, f->gravity, bc, outside);
    if (bc.normal_flow > 0) {
        /* Outflow is at most critical, unless it arrives faster. */
        const real most = greater(sqrt(f->gravity * last.theta * last.h), arriving);
        e = (boundary_state){last.h, last.surface,
                             last.h > f->dry ? lesser(bc.normal_flow, most) : 0};
    } else if (bc.kind != SIDE_DISCHARGE) {
        e.u = e.h <= f->dry      ? 0
              : last.h <= f->dry ? e.u / c.lag
                                 : accelerated_flow(inner, e, f->gravity * last.theta, bc);
    }
    e.u = bc.kind == SIDE_OUTFLOW || bc.is_rated ? greater(e.u, 0) : e.u;
    if (bc.dt > 0) {
        f->next_normal[face_at(l, 0)] = outward(l) * e.u;
    } else {
        e.u = before;
    }
    const real outer_theta = bc.theta > 0 ? bc.theta : outside[OUTSIDE_THETA];
    const real theta = e.u < 0 ? outer_theta : last.theta;
    if (bc.kind == SIDE_OPEN) {
        /* The depth at which water of the inflow's theta has the same pressure. */
        e = raised(e, e.h * root_excess(last.theta, theta), e.u);
    }
    const real rise = bc.kind == SIDE_DISCHARGE && e.u < 0 ? surface_rise_beyond(f, l, last) : 0;
    fill_channel_ghosts(
        f, l, c, (column){greater(e.h, 0), greater(e.surface, last.surface - last.h), theta}, rise);
    for (int k = 1; k <= HALO; k++) {
        f->normal[face_at(l, 1 - k)] = outward(l) * e.u;
    }
}

/* A wall among open segments. The bottom's ghosts repeat the last cell there, and so do these. */
INLINE void fill_wall_segment(const side_fields *f, line l)
{
    f->next_normal[face_at(l, 0)] = 0;
    for (int k = 1; k <= HALO; k++) {
        const long ghost = cell_at(l, -k);
        f->mass[ghost] = f->mass[cell_at(l, 0)];
        f->thermal[ghost] = f->thermal[cell_at(l, 0)];
        f->normal[face_at(l, 1 - k)] = k == 1 ? 0 : -f->normal[face_at(l, k - 1)];
    }
    FOR_TRACERS (n) {
        fill_tracer_ghosts(f, l, n, tracer_field(f, n)[cell_at(l, 0)]);
    }
    if (SUBGRID) {
        const side_channel c = channel_at(f, l, -INFINITY);
        fill_channel_ghosts(f, l, c, c.water, 0);
    }
}

/* The ghosts of line `l` that lie beyond two open sides take after the cell in the grid's corner,
   which ends the line `last`. So it makes no difference which axis is filled first. Their bottom is
   even. */
INLINE void fill_open_corner(const side_fields *f, line l, line last, int kind, int cross_kind)
{
    const long corner = cell_at(last, 0);
    const column water = column_at(f, last, 0);
    const stored_water stored =
        SUBGRID ? encode_column(water) : (stored_water){f->mass[corner], f->thermal[corner]};
    for (int k = 1; k <= HALO; k++) {
        const long ghost = cell_at(l, -k);
        f->bottom[ghost] =
            f->bottom[corner] + (SUBGRID ? water.surface - stored_at(f, corner).surface : NOTHING);
        f->mass[ghost] = stored.mass;
        f->thermal[ghost] = stored.thermal;
        f->normal[face_at(l, 1 - k)] =
            is_discharge(cross_kind) ? 0 : f->normal[face_at(last, 1 - k)];
        f->tangent[ghost] = is_discharge(kind) ? 0 : f->tangent[cell_at(l, 0)];
    }
    FOR_TRACERS (n) {
        fill_tracer_ghosts(f, l, n, tracer_field(f, n)[corner]);
    }
}

#endif
