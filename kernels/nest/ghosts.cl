/* A nest's ghost cells. Across the edge they are as wide as the parent's cells, and are the ring
   and the cell beyond it. Along the edge they have the ring's slope. So the step takes a face on
   the edge like any other between cells of two sizes, with all of the case's physics. */

/* A nest, as its edge sees it. */
typedef struct {
    level_state state; /* whose ghosts are filled */
    global const real *nest;
    global real *crossings, *offers;
    real share;      /* of the parent's step that has passed */
    real flow_share; /* the same half a step on, since the ghosts' velocities are not stepped */
    real dt;         /* of the step just taken; 0 before the first */
} edge;

/* Of a line's centre from the ring cell's, in that cell's widths. */
INLINE real offset_of_line(int line, int lines)
{
    return (real)(2 * line + 1 - lines) / (real)(2 * lines);
}

/* The rise of a slot across the ring's cell, along the edge. */
INLINE real slope_along(ring_cell r, int slot)
{
    return r.entry[RING_TILT] * (r.entry[slot] - neighbour(r, 0)[slot]) +
           r.entry[RING_TILT + 1] * (neighbour(r, 1)[slot] - r.entry[slot]);
}

INLINE real at_time(global const real *old, int which, real share)
{
    return BETWEEN_RECORDS(old[which], old[OUTER_SLOTS + which], share);
}

/* A ghost's water as the state stores it, and its bottom. */
typedef struct {
    stored_water stored;
    real bottom, level, h;
} ghost;

INLINE ghost even_ghost(const block *b, column c)
{
    return (ghost){encode_column(c), b->numbers[NUMBER_DATUM] + (c.surface - c.h), c.surface, c.h};
}

/* `water` has a level for its surface, and stands on no ground below `floor`. Over subgrid terrain
   the ghost keeps the pixels of the edge, raised if the parent's ground is higher. */
INLINE ghost pooled_ghost(const block *b, line l, column water, real floor)
{
    const real datum = b->numbers[NUMBER_DATUM];
    const real ground = water.surface - water.h;
    if (!SUBGRID) {
        return even_ghost(b, floor > ground ? (column){greater(water.surface - floor, 0),
                                                       greater(water.surface, floor), water.theta}
                                            : water);
    }
    const cell_table t = table_at(b, cell_at(l, -1));
    const real bottom = greater(b->bottom[cell_at(l, 0)] + ghost_step(b, l),
                                datum + (floor > NO_PIXELS ? floor : ground) - lowest_height(t));
    const column c = water.h > b->numbers[NUMBER_DRY_DEPTH]
                         ? filled_to(t, water.surface, bottom - datum, water.theta)
                         : (column){0, bottom - datum, water.theta};
    return (ghost){encode_column(c), bottom, pond_of(t, c).level, c.h};
}

/* Subgrid terrain pools a sheet at each cell's lowest pixel, so its level depends on the cell's
   size. Its depth does not. `drop` is the ring's level less its stored surface. */
INLINE ghost sheet_ghost(const block *b, line l, column water, real drop)
{
    const column c = {water.h, water.surface - drop, water.theta};
    ghost g = even_ghost(b, c);
    g.level = pond_of(table_at(b, cell_at(l, -1)), c).level;
    return g;
}

INLINE void put_ghosts(const level_state *s, line l, ghost near, ghost far)
{
#pragma unroll
    for (int k = 1; k <= HALO; k++) {
        s->mass[cell_at(l, -k)] = k == 1 ? near.stored.mass : far.stored.mass;
        s->thermal[cell_at(l, -k)] = k == 1 ? near.stored.thermal : far.stored.thermal;
        s->block->bottom[cell_at(l, -k)] = k == 1 ? near.bottom : far.bottom;
    }
}

/* `first` is the nearest of the values, and `step` leads away from the nest. */
INLINE void put_beyond(global real *first, long step, int count, real near, real far)
{
    for (int k = 0; k < count; k++) {
        first[k * step] = k == 0 ? near : far;
    }
}

/* What a change of theta between two cells adds to the fall of the level in their hydrostatic
   imbalance: see muscl/pressure.cl. */
INLINE real thermal_head(column from, column to)
{
    return to.theta == from.theta ? 0
                                  : (square(from.h) + square(to.h)) * (to.theta - from.theta) /
                                        greater((from.h + to.h) * (from.theta + to.theta), FLT_MIN);
}

INLINE column present_water(const block *b, global const real *entry)
{
    return (column){entry[RING_NOW + OUTER_H], entry[RING_NOW + OUTER_LEVEL],
                    ring_theta(b, entry, SCALAR_NOW)};
}

/* A scalar beside a line of the ring's cell, by its limited slope along the edge. */
INLINE real scalar_beside(ring_cell r, int k, real offset)
{
    const int now = OF_SCALAR(k, SCALAR_NOW);
    const real own = r.entry[now];
    const real back = own - neighbour(r, 0)[now];
    const real ahead = neighbour(r, 1)[now] - own;
    real rise = slope_along(r, now);
    if (r.entry[RING_TILT] > 0 && r.entry[RING_TILT + 1] > 0) {
        rise =
            within(rise, 2 * lesser(greater(back, ahead), 0), 2 * greater(lesser(back, ahead), 0));
    }
    return within(own + offset * rise, lesser(r.entry[OF_SCALAR(k, SCALAR_LEAST)], own),
                  greater(r.entry[OF_SCALAR(k, SCALAR_MOST)], own));
}

/* In the cell beyond the ring. */
INLINE real next_scalar(const edge *e, ring_cell r, int k)
{
    return BETWEEN_RECORDS(r.entry[OF_SCALAR(k, SCALAR_NEXT_OLD)],
                           r.entry[OF_SCALAR(k, SCALAR_NEXT_NEW)], e->share);
}

/* The ring at the nest's time, and its rises along the edge. */
typedef struct {
    column water, next;
    real bed_rise, head_rise;
    real flow, flow_rise, next_flow;
} outside;

INLINE outside outside_of_ring(const edge *e, ring_cell r)
{
    global const real *const next = r.entry + RING_NEXT_OLD;
    const block *const b = e->state.block;
    const column low = present_water(b, neighbour(r, 0));
    const column own = present_water(b, r.entry);
    const column high = present_water(b, neighbour(r, 1));
    const real rise = slope_along(r, RING_NOW + OUTER_LEVEL);
    return (outside){own,
                     {at_time(next, OUTER_H, e->share), at_time(next, OUTER_LEVEL, e->share),
                      BETWEEN_RECORDS(ring_theta(b, r.entry, SCALAR_NEXT_OLD),
                                      ring_theta(b, r.entry, SCALAR_NEXT_NEW), e->share)},
                     rise - slope_along(r, RING_NOW + OUTER_H),
                     rise + r.entry[RING_TILT] * thermal_head(low, own) +
                         r.entry[RING_TILT + 1] * thermal_head(own, high),
                     at_time(r.entry + RING_OLD, OUTER_ACROSS, e->flow_share),
                     BETWEEN_RECORDS(slope_along(r, RING_OLD + OUTER_ACROSS),
                                     slope_along(r, RING_NEW + OUTER_ACROSS), e->flow_share),
                     at_time(next, OUTER_ACROSS, e->flow_share)};
}

/* The ring's water beside a line. It is the imbalance that is linear along the edge, and not the
   level, so that a front of theta at rest stays so. */
INLINE column water_beside(const block *b, ring_cell r, const outside *o, real offset)
{
    column c = o->water;
    c.theta = scalar_beside(r, 0, offset);
#define WEIGH_BESIDE(n) c.theta += WEIGHT_OF(b->numbers, n, scalar_beside(r, 1 + (n), offset));
    EACH_TRACER(WEIGH_BESIDE)
    for (int round = 0; round < (c.theta == o->water.theta ? 1 : 3); round++) {
        const real rise = offset * o->head_rise - thermal_head(o->water, c);
        c.surface = o->water.surface + rise;
        c.h =
            o->water.h + within(rise - offset * o->bed_rise, -0.5f * o->water.h, 0.5f * o->water.h);
    }
    return c;
}

/* A sheet is taken for one only where no levee stands in its way. */
INLINE ghost ghost_beside(const block *b, ring_cell r, line l, column water, const outside *o,
                          real crest)
{
    if (r.entry[RING_IS_SHEET] != 0 && greater(crest, water.h) < 2 * fabs(o->head_rise)) {
        return sheet_ghost(b, l, water, ring_drop(r.entry, o->water.h));
    }
    return pooled_ghost(b, l, water, r.entry[RING_LOWEST] + crest);
}

/* The ring gives at most half of what it would be left with, and with scalars that keep the rest
   within the range around it. */
INLINE void make_offer(const block *b, global real *offer, ring_cell r, real offset)
{
    offer[OFFER_DEPTH] = 0.5f * greater(r.entry[RING_KEPT] + r.entry[RING_GAIN], 0);
    FOR_SCALARS (k) {
        global const real *const q = r.entry + OF_SCALAR(k, 0);
        const real own = bounded_mix(r.entry, k);
        const real room = greater(lesser(own - q[SCALAR_LEAST], q[SCALAR_MOST] - own), 0);
        offer[OFFER_SCALAR + k] =
            within(scalar_beside(r, k, offset) + q[SCALAR_TO_EDGE], own - room, own + room);
    }
    offer[OFFER_SCALAR] += weight_of(b, offer + OFFER_SCALAR + 1, 1);
}

/* The step took the ghost's new level from the ghost's own fluxes. This gives the face on the edge
   the pressure of the true one.

   Through a step of the parent the ring's other fluxes stand still, while that on the edge changes.
   So the ring's level sags, by (Dt^2 - dt^2) / 12 times that change over its width, and would speed
   the face up as if it were lighter. The face gets that inertia back. */
INLINE real finished_flow(const edge *e, ring_cell r, line l, int entry, real level)
{
    global const real *const crossing = e->crossings + entry * CROSSING_SLOTS;
    const real response = crossing[CROSSING_RESPONSE + 2 * r.axis + r.end];
    const real flow =
        crossing[CROSSING_FLOW] - outward(l) * response * (level - crossing[CROSSING_LEVEL]);
    const real added = response * r.entry[RING_NOW + OUTER_H] * r.entry[RING_PER_FLUX] *
                       greater(square(e->nest[NEST_SPAN]) / e->dt - e->dt, 0) / 6;
    return flow + (e->offers[entry * OFFER_SLOTS + OFFER_FLOW] - flow) * (added / (1 + added)) + 0;
}

/* On the low face of the ring cell's `line`, in the cells that `old` is of. */
INLINE real flow_along(const edge *e, global const real *old, int line, int lines)
{
    return BETWEEN_RECORDS(at_time(old, OUTER_ALONG, e->flow_share),
                           at_time(old, OUTER_ALONG + 1, e->flow_share), (real)line / (real)lines);
}

/* Fills the ghosts of the block's line `index`, which is the ring cell's line `n`. Beyond a corner
   of the nest, lines repeat the last. */
INLINE void fill_line(const edge *e, ring_cell r, const outside *o, int n, int index)
{
    const block *const b = e->state.block;
    const int lines = lines_beside(e->nest, r);
    const int own = clamp(n, 0, lines - 1);
    const int entry = first_line(e->nest, r) + own;
    const real offset = offset_of_line(own, lines);
    global real *const offer = e->offers + entry * OFFER_SLOTS;
    global real *const normal = ON(e->state.flow, r.axis);
    const line l = line_to(&b->frame, r.axis, r.end, GHOST_LINES + index);
    const line inner = line_to(&b->frame, r.axis, r.end, GHOST_LINES + index + own - n);
    const column water = water_beside(b, r, o, offset);
    const ghost near = ghost_beside(b, r, inner, water, o, offer[OFFER_CREST]);
    if (n == own || r.axis == X) {
        put_ghosts(&e->state, l, near, pooled_ghost(b, inner, o->next, NO_PIXELS));
        FOR_TRACERS (k) {
            put_beyond(tracer_field(&e->state, k) + cell_at(l, -1), -l.step, HALO,
                       scalar_beside(r, 1 + k, offset), next_scalar(e, r, 1 + k));
        }
    }
    if (n == own) {
        normal[face_at(l, 0)] =
            e->dt > 0 ? finished_flow(e, r, l, entry, near.level) : normal[face_at(l, 0)];
        make_offer(b, offer, r, offset);
        offer[OFFER_AIR_HEAD] = r.entry[RING_AIR_HEAD] + offset * slope_along(r, RING_AIR_HEAD);
        offer[OFFER_BLOCKED] = near.h < water.h ? 1 - near.h / water.h : 0;
    }
    put_beyond(normal + face_at(l, -1), -l.step, HALO - 1, o->flow + offset * o->flow_rise,
               o->next_flow);
    if (DIMENSIONS == 2 && n >= 0 && n <= lines) {
        /* A ghost that is deeper than the ring carries no more, or rotation would do work. */
        const real slowing = near.h > water.h ? water.h / near.h : 1;
        put_beyond(ON(e->state.flow, 1 - r.axis) + cell_at(l, -1), -l.step, HALO,
                   slowing * flow_along(e, r.entry + RING_OLD, n, lines),
                   flow_along(e, r.entry + RING_NEXT_OLD, n, lines));
    }
}

/* Those beside a cell of the ring that the block has, be it as ghosts, and on a periodic axis
   perhaps twice. */
INLINE void fill_lines(const edge *e, ring_cell r)
{
    const block *const b = e->state.block;
    const int along = 1 - r.axis;
    const int lines = lines_beside(e->nest, r);
    const int first = r.place == 0 && has_edge(e->nest, 2 * along) ? -GHOST_LINES : 0;
    const int end =
        lines + (r.place == r.count - 1 && has_edge(e->nest, 2 * along + 1) ? GHOST_LINES : 0);
    const int start = r.place * lines - (int)b->numbers[NUMBER_BLOCK + BLOCK_FIRST + along];
    const outside o = outside_of_ring(e, r);
    for (int n = first; n < end; n++) {
        global const real *face = 0;
        for (int turn = -r.wraps; turn <= r.wraps; turn++) {
            const int index = start + n + turn * r.count * lines;
            if (index >= -GHOST_LINES && index < ON(b->frame.cells, along) + GHOST_LINES) {
                fill_line(e, r, &o, n, index);
                face = ON(e->state.flow, r.axis) +
                       face_at(line_to(&b->frame, r.axis, r.end, GHOST_LINES + index), 0);
            }
        }
        if (face && n >= 0 && n < lines) {
            e->offers[(first_line(e->nest, r) + n) * OFFER_SLOTS + OFFER_FLOW] = *face;
        }
    }
}
