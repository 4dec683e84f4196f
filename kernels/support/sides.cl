/* Every kind of side is a way of filling the halo. A work-item fills both ends of one line. The x
   sides are filled first and the y sides then cover the corners. Ghosts are filled from the inside
   out, so that on a grid narrower than the halo they copy each other. */

/* `sign` is -1 for a field that a wall's mirror reverses. */
INLINE void fill_ghost(global real *field, line l, int kind, int k, real sign)
{
    if (kind == SIDE_WALL) {
        field[cell_at(l, -k)] = sign * field[cell_at(l, k - 1)];
    } else if (kind == SIDE_PERIODIC) {
        field[cell_at(l, -k)] = field[cell_at(l, l.cells - k)];
    } else if (kind != SIDE_NEIGHBOUR) {
        field[cell_at(l, -k)] = field[cell_at(l, 0)];
    }
}

INLINE void fill_ghost_flow(global real *normal, line l, int kind, int k)
{
    if (kind == SIDE_WALL && !SCHEME_RUSANOV) {
        normal[face_at(l, 1 - k)] = k == 1 ? 0 : -normal[face_at(l, k - 1)];
    } else {
        fill_ghost(normal, l, kind, k, -1);
    }
}

/* For the bottom and the forcing. */
kernel void fill_field_sides(global real *field, int axis, int low_kind, int high_kind, int cells,
                             int lines, int pitch, int sign)
{
    const int index = (int)get_global_id(0);
    for (int k = 1; index < lines && k <= HALO; k++) {
        fill_ghost(field, line_to(2 * axis, index, cells, pitch), low_kind, k, (real)sign);
        fill_ghost(field, line_to(2 * axis + 1, index, cells, pitch), high_kind, k, (real)sign);
    }
}

kernel void fill_state_sides(global real *mass, global real *thermal, global real *normal,
                             global real *tangent, int axis, int low_kind, int high_kind, int cells,
                             int lines, int pitch, global const real *bottom,
                             global const real *metrics, constant real *numbers,
                             constant real *clock, global real *outsides, int remember,
                             global real *next_normal)
{
    const int index = (int)get_global_id(0);
    if (index >= lines) {
        return;
    }
    const int kinds[2] = {low_kind, high_kind};
#if OPEN_SIDES
    const open_fields f = {mass,
                           thermal,
                           normal,
                           tangent,
                           next_normal,
                           bottom,
                           numbers[NUMBER_GRAVITY],
                           numbers[NUMBER_DATUM],
                           numbers[NUMBER_DRY_DEPTH]};
    for (int end = 0; end < 2; end++) {
        const int side = 2 * axis + end;
        const line l = line_to(side, index, cells, pitch);
        global real *const outside = outsides + (2 * index + end) * OUTSIDE_SLOTS;
        const side_rule rule = {kinds[end],
                                numbers[NUMBER_SIDE_VALUE + side],
                                numbers[NUMBER_SIDE_REST + side],
                                numbers[NUMBER_SIDE_THETA + side],
                                clock[CLOCK_DT],
                                1 / metrics[ROW_PADDING + end * (cells - 1)]};
        if (kinds[end] >= SIDE_OPEN) {
            if (remember) {
                remember_outside(&f, l, outside);
            }
            fill_open_side(&f, l, rule, outside);
        }
    }
#endif
    for (int k = 1; k <= HALO; k++) {
        for (int end = 0; end < 2; end++) {
            const line l = line_to(2 * axis + end, index, cells, pitch);
            if (kinds[end] < SIDE_OPEN) {
                fill_ghost(mass, l, kinds[end], k, 1);
                fill_ghost(thermal, l, kinds[end], k, 1);
                fill_ghost_flow(normal, l, kinds[end], k);
                if (DIMENSIONS == 2) {
                    fill_ghost(tangent, l, kinds[end], k, 1);
                }
            }
        }
    }
}
