/* Evaluates one formula outside the step: for a total, or as an input that the boundary conditions
   or a nest need. A work-item takes a cell, or with `on_rim` one along the block's four sides. */

/* Before a step the state has no ghosts yet, so the motion is that of the nearest inner cell. */
INLINE site inner_site(site s)
{
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        constant real *const own = s.block->all_numbers + NUMBER_BLOCK;
        const int place = (int)own[BLOCK_FIRST + axis] + ON(s.index, axis);
        s = shift(s, axis, (place == 0) - (place == (int)own[BLOCK_GRID + axis] - 1));
    }
    return s;
}

kernel void evaluate(STEP_PARAMETERS, int formula, int on_rim, int has_ghosts,
                     global real *values EACH_FIELD(SLOT_ARGUMENTS))
{
    block b = {STEP_MEMBERS};
    EACH_FIELD(TAKE_SLOT)
    read_numbers(&b, 0);
    const long item = get_global_id(0);
    const long along_y = item - 2 * nx;
    if (item >= (on_rim ? 2 * ((long)nx + ny) : (long)nx * ny)) {
        return;
    }
    site s = {&b, 0, {(int)(item % nx), (int)(item / nx)}};
    if (on_rim) {
        s.index[X] = along_y < 0 ? s.index[X] : (int)(along_y / ny) * (nx - 1);
        s.index[Y] = along_y < 0 ? s.index[Y] * (ny - 1) : (int)(along_y % ny);
        /* Each cell has one writer. */
        if (along_y < 0 ? ny == 1 && item >= nx
                        : s.index[Y] == 0 || s.index[Y] == ny - 1 || (nx == 1 && along_y >= ny)) {
            return;
        }
    }
    const parcel p = stored_parcel(s);
    const local_state q = state_of(s, p, motion_at(has_ghosts ? s : inner_site(s)));
    real value = 0;
#define EVALUATE_IF(n, rule)                                      \
    if (formula == (n)) {                                         \
        value = formula_##n(s, q);                                \
        value = is_finite(value) ? in_range(value, rule) : value; \
    }
    EACH_EVALUATED(EVALUATE_IF)
    const bool counts = has_ghosts && !is_dry(s, p.c.h);
    write_field(s, values, counts || is_finite(value) ? value : 0);
}
