/* Where the step meets another level, it notes what crosses the edge, for the kernels of nest/. */
#if NESTED

/* Runs `call` at those of a row's own cells that may lie on an edge. */
#define AT_EDGES(front, lag, call)                                \
    if (borders(front) && !(front).block->measuring) {            \
        ON_OWN_CELLS(front, lag, is_by_edge(s) ? call : (void)0); \
    }

/* What the face's new velocity gains for each metre that the new surface falls along the axis. It
   is 0 in still water, as it is where that is skipped. `inertia_sum` is 2 h'_D. */
INLINE vreal response(site s, int axis, face f, vreal inertia_sum, vreal u)
{
    const vreal push = 0.25f * number(s, NUMBER_GRAVITY) * s.block->dt * inv_gap(s, axis) *
                       (f.low.theta + f.high.theta) *
                       lesser(face_depth_sum(s, axis), SUBGRID ? OPEN_WATER : f.depth_sum);
    return is_stepped(s, axis) & (u != 0) ? push / inertia_sum : 0;
}

/* The entry for a face of the cell among the level's crossings, or -1 if it is no edge. */
INLINE vreal crossing_at(site s, int axis, int end)
{
    const vreal own = cover(s);
    const vreal next = cover(shift(s, axis, 2 * end - 1));
    return (own < 0) & (next == COVER_NEST) ? -1 - own
           : next >= COVER_EDGE             ? next - COVER_EDGE
                                            : -1;
}

INLINE bool is_by_edge(site s)
{
    const int *const cells = s.block->cells;
    const bool is_outermost = s.index[X] == 0 || s.index[X] + LANES >= cells[X] ||
                              (DIMENSIONS == 2 && (s.index[Y] == 0 || s.index[Y] + 1 == cells[Y]));
    return (IS_NEST && is_outermost) || any_lane(cover(s) < 0);
}

INLINE void add_to_crossings(site s, vreal entry, int slot, vreal value)
{
    real entries[LANES];
    real values[LANES];
    STORE(entry, private, entries);
    STORE(value, private, values);
#pragma nounroll
    for (int lane = 0; lane < min(LANES, s.block->cells[X] - s.index[X]); lane++) {
        if (entries[lane] >= 0) {
            s.block->crossings[(int)entries[lane] * CROSSING_SLOTS + slot] += values[lane];
        }
    }
}

/* Books an amount that goes along the axis. The coarser cell is a nest's ghost, or a parent's own.
 */
INLINE void book_crossing(site s, vreal entry, int end, int slot, vreal amount)
{
    add_to_crossings(s, entry, slot,
                     (cover(s) < 0 ? (vreal)(1 - 2 * end) : (vreal)(2 * end - 1)) * amount);
}

/* Runs `call` for each `axis`, `end` and `entry` of the cell's faces that may be edges. */
#define ON_EDGES(s, call)                                      \
    _Pragma("unroll") for (int n = 0; n < 2 * DIMENSIONS; n++) \
    {                                                          \
        const int axis = n / 2;                                \
        const int end = n % 2;                                 \
        const vreal entry = crossing_at(s, axis, end);         \
        if (any_lane(entry >= 0)) {                            \
            call;                                              \
        }                                                      \
    }

INLINE void book_flux(site s, int axis, int end, vreal entry)
{
    const site high = shift(s, axis, end);
    book_crossing(s, entry, end, CROSSING_MASS, s.block->dt * mass_flux(high, axis));
    EACH_CARRIED(
        book_crossing(s, entry, end, CROSSING_SCALAR + q.index,
                      s.block->dt * scalar_through(high, axis, q,
                                                   s.block->all_numbers[NUMBER_ORIGIN + q.index])));
}

INLINE void book_edge_fluxes(site s)
{
    ON_EDGES(s, book_flux(s, axis, end, entry));
}

INLINE void book_diffusion(site s, int axis, int end, vreal entry, scalar q, bool first_half)
{
    if (diffuses(q)) {
        book_crossing(s, entry, end, CROSSING_SCALAR + q.index,
                      -0.5f * s.block->dt *
                          diffusive_flux(shift(s, axis, end), axis, q, first_half));
    }
}

INLINE void book_edge_diffusion(site s, bool first_half)
{
    if (ANY_DIFFUSION) {
        ON_EDGES(s, EACH_CARRIED(book_diffusion(s, axis, end, entry, q, first_half)))
    }
}

/* The step keeps no face on a high side, so a nest's edge goes by way of the crossings. */
INLINE void book_face(site s, int axis, int end, vreal entry)
{
    const site high = shift(s, axis, end);
    add_to_crossings(s, entry, CROSSING_FLOW, get(high, OF(NEW_U, axis)));
    add_to_crossings(s, entry, CROSSING_LEVEL, get(shift(s, axis, 2 * end - 1), NEW_SURFACE));
    add_to_crossings(s, entry, CROSSING_RESPONSE + 2 * axis + end, get(high, OF(RESPONSE, axis)));
}

INLINE void book_edge_faces(site s)
{
    book_edge_diffusion(s, false);
    if (any_lane(cover(s) < 0)) {
#pragma unroll
        for (int side = 0; side < 2 * DIMENSIONS; side++) {
            add_to_crossings(s, -1 - cover(s), CROSSING_RESPONSE + side,
                             get(shift(s, side / 2, side % 2), OF(RESPONSE, side / 2)));
        }
    }
    if (IS_NEST) {
        ON_EDGES(s, book_face(s, axis, end, cover(s) < 0 ? -1 : entry))
    }
}

/* Whether the site is a ghost on the edge, and its face `n` leads into the nest. */
INLINE vmask leads_inward(site s, int n)
{
    return (cover(s) >= COVER_EDGE) & (cover(shift(s, n / 2, n % 2 * 2 - 1)) < COVER_GHOST);
}

/* Such a ghost gives the nest no more than the ring offers. */
INLINE void heed_offers(site s, outflow *out)
{
    if (s.offshore || !any_lane(cover(s) >= COVER_EDGE)) {
        return;
    }
    const vreal most = offered(s, cover(s) - COVER_EDGE, OFFER_DEPTH);
#pragma unroll
    for (int n = 0; n < 2 * DIMENSIONS; n++) {
        const vreal given = s.block->dt * inv_area(s, n / 2) * fabs(out->flux[n / 2][n % 2]);
        out->flux[n / 2][n % 2] *= leads_inward(s, n) & (given > most) ? most / given : 1;
    }
}

/* And that water has the ring's scalars. */
INLINE void take_offered(site s, scalar q, vreal excess[AXES][2])
{
    if (s.offshore || !any_lane(cover(s) >= COVER_EDGE)) {
        return;
    }
    const vreal own = offered(s, cover(s) - COVER_EDGE, OFFER_SCALAR + q.index) - get(s, q.value);
#pragma unroll
    for (int n = 0; n < 2 * DIMENSIONS; n++) {
        excess[n / 2][n % 2] = leads_inward(s, n) ? own : excess[n / 2][n % 2];
    }
}

#else
#define AT_EDGES(front, lag, call)
#endif
