/* The budgets of mass, heat and tracers: what enters the grid, from the very fluxes that the step
   uses. Each line of cells has its own sums, and each cell its own for sources, so no tile or rank
   changes a bit. */

INLINE real lane_of(vreal values, int lane)
{
    real lanes[LANES];
    STORE(values, private, lanes);
    return lanes[lane];
}

/* `end` is 0 if the cell is the first of its line, and 1 if it is the last. */
INLINE void book_end(site s, int axis, int end, int lane)
{
    const site high = shift(s, axis, end);
    const int line = axis == X ? s.index[Y] : s.block->cells[Y] + s.index[X] + lane;
    global real *const entry = s.block->budget + (2 * line + end) * BUDGET_SLOTS;
    const real inward_dt = end ? -s.block->dt : s.block->dt;
    add_to_pair(entry + BUDGET_MASS, inward_dt * lane_of(mass_flux(high, axis), lane));
#define BOOK_SCALAR(q)                                 \
    add_to_pair(entry + BUDGET_SCALAR + 2 * (q).index, \
                inward_dt * lane_of(scalar_through(high, axis, q, 0), lane));
#define BOOK_IF_MOVING(n)      \
    if (MOVES(n)) {            \
        BOOK_SCALAR(TRACER(n)) \
    }
    BOOK_SCALAR(THETA_SCALAR)
    EACH_TRACER(BOOK_IF_MOVING)
}

/* Books both ends of every line of the block. The host knows which of them lie on open sides. */
INLINE void add_sides_to_budget(site s, int axis)
{
    const int lanes = min(LANES, s.block->cells[X] - s.index[X]);
#pragma unroll
    for (int end = 0; end < 2; end++) {
        const int ahead = end * (s.block->cells[axis] - 1) - ON(s.index, axis);
        if (axis == X && ahead >= 0 && ahead < lanes) {
            book_end(s, X, end, ahead);
        }
        for (int lane = 0; axis == Y && ahead == 0 && lane < lanes; lane++) {
            book_end(s, Y, end, lane);
        }
    }
}

INLINE void add_to_map(site s, int map, vreal amount)
{
    global real *const total = s.block->maps[map];
    write_field(s, total, add_unbiased(read_field(s, total), amount, dither(s, DITHER_BOOKING)));
}
