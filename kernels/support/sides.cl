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

INLINE void fill_closed_ends(global real *mass, global real *thermal, global real *normal,
                             global real *tangent, const line ends[2], const int kinds[2])
{
    for (int k = 1; k <= HALO; k++) {
        for (int end = 0; end < 2; end++) {
            if (kinds[end] < SIDE_OPEN) {
                fill_ghost(mass, ends[end], kinds[end], k, 1);
                fill_ghost(thermal, ends[end], kinds[end], k, 1);
                fill_ghost_flow(normal, ends[end], kinds[end], k);
                if (DIMENSIONS == 2) {
                    fill_ghost(tangent, ends[end], kinds[end], k, 1);
                }
            }
        }
    }
}

/* The kinds are those of whole sides, where SIDE_OPEN stands for any with segments. The lines of
   ghosts beyond an open x side fall to the work-item of the last line within. */
kernel void fill_state_sides(global real *mass, global real *thermal, global real *normal,
                             global real *tangent, int axis, int low_kind, int high_kind, int cells,
                             int lines, int pitch, global real *bottom,
                             global const real *metrics_x, global const real *metrics_y, int ny,
                             constant real *numbers, constant real *clock, global real *outsides,
                             int remember, global real *next_normal, int low_cross_kind,
                             int high_cross_kind, global const real *side_lines,
                             global const real *sections, SLOT_PARAMETERS(spin),
                             SLOT_PARAMETERS(head), SLOT_PARAMETERS(manning), SLOT_PARAMETERS(drag))
{
    const int index = (int)get_global_id(0);
    const int first = axis == Y && low_cross_kind == SIDE_OPEN ? HALO : 0;
    const int last = lines - 1 - (axis == Y && high_cross_kind == SIDE_OPEN ? HALO : 0);
    if (index < first || index > last) {
        return;
    }
    const int kinds[2] = {low_kind, high_kind};
    const line ends[2] = {line_to(2 * axis, index, cells, pitch),
                          line_to(2 * axis + 1, index, cells, pitch)};
#if OPEN_SIDES
    const line_setting set = {{axis, index, lines, pitch, {low_cross_kind, high_cross_kind}},
                              numbers,
                              SIDE_SLOT(spin),
                              SIDE_SLOT(head),
                              SIDE_SLOT(manning),
                              SIDE_SLOT(drag),
                              clock[CLOCK_DT],
                              remember != 0};
    const open_fields f = {mass,
                           thermal,
                           normal,
                           tangent,
                           next_normal,
                           bottom,
                           numbers[NUMBER_GRAVITY],
                           numbers[NUMBER_DATUM],
                           numbers[NUMBER_DRY_DEPTH]};
#pragma unroll 1
    for (int end = 0; side_lines && end < 2; end++) {
        if (kinds[end] != SIDE_OPEN) {
            continue;
        }
        const int own_line = index - (DIMENSIONS - 1) * HALO;
        const int row = row_along(numbers, 2 * axis + end, own_line);
        const real width = width_along((block_sizes){{metrics_x, metrics_y}, ny}, axis,
                                       end * (cells - 1), own_line, METRIC_COSINE);
        const side_line given = side_line_at(numbers, side_lines, row);
        fill_open_end(&f, &set, ends[end], given, width,
                      TOTALS ? sections[row * SECTION_SLOTS + SECTION_DISCHARGE] : 0,
                      outsides + (2 * index + end) * OUTSIDE_SLOTS);
    }
#pragma unroll 1
    for (int n = 0; side_lines && axis == Y && n < 2 * HALO; n++) {
        if (set.place.cross_kinds[n / HALO] != SIDE_OPEN || index != (n < HALO ? first : last)) {
            continue;
        }
        const int beyond = n < HALO ? n : last + 1 + n - HALO;
        const line ghosts[2] = {line_to(SOUTH, beyond, cells, pitch),
                                line_to(NORTH, beyond, cells, pitch)};
        for (int end = 0; end < 2; end++) {
            const int rows[] = {row_along(numbers, SOUTH + end, index - HALO),
                                row_along(numbers, WEST + n / HALO, end * (cells - 1))};
            if (kinds[end] == SIDE_OPEN) {
                fill_open_corner(&f, ghosts[end], ends[end],
                                 kind_of(side_line_at(numbers, side_lines, rows[0])),
                                 kind_of(side_line_at(numbers, side_lines, rows[1])));
            }
        }
        fill_closed_ends(mass, thermal, normal, tangent, ghosts, kinds);
        for (int k = 0; k < 2 * HALO; k++) {
            if (kinds[k % 2] != SIDE_OPEN) {
                fill_ghost(bottom, ghosts[k % 2], kinds[k % 2], k / 2 + 1, 1);
            }
        }
    }
#endif
    fill_closed_ends(mass, thermal, normal, tangent, ends, kinds);
}
