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

/* Where a line lies among those of its axis. */
typedef struct {
    int axis, index, count, pitch;
    int cross_kinds[2]; /* of the sides of the other axis */
} line_place;

/* A field of a term, as shape/slots.cl reads it. `field` is null if the case has none. */
typedef struct {
    global const real *field, *later;
    constant real *numbers;
} side_slot;

INLINE real forcing_at_end(side_slot slot, line l, int pitch)
{
    const long at = cell_at(l, 0);
    const real value = slot.numbers[SLOT_VALUE];
    if (slot.later) {
        return slot.field[at] + value * (slot.later[at] - slot.field[at]);
    }
    const long first_row = (long)(DIMENSIONS - 1) * HALO * pitch;
    return value * slot.field[slot.numbers[SLOT_ONE_ROW] != 0 ? first_row + at % pitch : at];
}

/* The Coriolis acceleration of a line's last cell, outward, from its free faces. Flow through a
   side turns the water within, so it must be turned in return, or rotation would do work. */
INLINE real turning_at_end(line l, line_place place, global const real *tangent, real spin)
{
    const long at = cell_at(l, 0);
    const long stride = place.axis == X ? place.pitch : 1;
    real sum = 0;
    for (int face = place.index; face <= min(place.index + 1, place.count - 1); face++) {
        const int kind = face == HALO                 ? place.cross_kinds[0]
                         : face == place.count - HALO ? place.cross_kinds[1]
                                                      : SIDE_NEIGHBOUR;
        if (kind == SIDE_NEIGHBOUR || kind == SIDE_PERIODIC) {
            sum += tangent[at + ((kind == SIDE_PERIODIC ? HALO : face) - place.index) * stride];
        }
    }
    return (place.axis == X ? 0.5f : -0.5f) * outward(l) * spin * sum;
}

/* The lines of ghosts beyond an open x side fall to
   the work-item of the last line within. */
kernel void fill_state_sides(global real *mass, global real *thermal, global real *normal,
                             global real *tangent, int axis, int low_kind, int high_kind, int cells,
                             int lines, int pitch, global const real *bottom,
                             global const real *metrics, constant real *numbers,
                             constant real *clock, global real *outsides, int remember,
                             global real *next_normal, int low_cross_kind, int high_cross_kind,
                             global const real *spin, global const real *later_spin,
                             int spin_number, global const real *head,
                             global const real *later_head, int head_number)
{
    const int index = (int)get_global_id(0);
    const int first = axis == Y && low_cross_kind >= SIDE_OPEN ? HALO : 0;
    const int last = lines - 1 - (axis == Y && high_cross_kind >= SIDE_OPEN ? HALO : 0);
    if (index < first || index > last) {
        return;
    }
    const int kinds[2] = {low_kind, high_kind};
    const line ends[2] = {line_to(2 * axis, index, cells, pitch),
                          line_to(2 * axis + 1, index, cells, pitch)};
#if OPEN_SIDES
    const line_place place = {axis, index, lines, pitch, {low_cross_kind, high_cross_kind}};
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
        global real *const outside = outsides + (2 * index + end) * OUTSIDE_SLOTS;
        side_rule rule = {kinds[end],
                          numbers[NUMBER_SIDE_VALUE + side],
                          numbers[NUMBER_SIDE_REST + side],
                          numbers[NUMBER_SIDE_THETA + side],
                          clock[CLOCK_DT],
                          1 / metrics[ROW_PADDING + end * (cells - 1)]};
        if (kinds[end] >= SIDE_OPEN) {
            if (DIMENSIONS == 2 && spin) {
                const side_slot slot = {spin, later_spin, numbers + spin_number};
                rule.turning = turning_at_end(ends[end], place, tangent,
                                              forcing_at_end(slot, ends[end], pitch));
            }
            if (head) {
                const side_slot slot = {head, later_head, numbers + head_number};
                rule.head = forcing_at_end(slot, ends[end], pitch);
            }
            if (remember) {
                remember_outside(&f, ends[end], rule, numbers[NUMBER_LEANS] != 0, outside);
            }
            fill_open_side(&f, ends[end], rule, outside);
        }
    }
    for (int n = 0; axis == Y && n < 2 * HALO; n++) {
        const int cross_kind = place.cross_kinds[n / HALO];
        if (cross_kind >= SIDE_OPEN && index == (n < HALO ? first : last)) {
            const int beyond = n < HALO ? n : last + 1 + n - HALO;
            const line ghosts[2] = {line_to(2 * axis, beyond, cells, pitch),
                                    line_to(2 * axis + 1, beyond, cells, pitch)};
            for (int end = 0; end < 2; end++) {
                if (kinds[end] >= SIDE_OPEN) {
                    fill_open_corner(&f, ghosts[end], ends[end], kinds[end], cross_kind);
                }
            }
            fill_closed_ends(mass, thermal, normal, tangent, ghosts, kinds);
        }
    }
#endif
    fill_closed_ends(mass, thermal, normal, tangent, ends, kinds);
}
