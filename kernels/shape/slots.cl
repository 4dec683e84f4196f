/* How a term reads its inputs. Each has a slot: the term's first, plus the input's symbol. */

INLINE int pace_of(int slot)
{
#define PACE_IF(which, pace) slot == (which) ? (pace):
#define FORMULA_IF(which, n, rule, mirrors, of_state, has_last) slot == (which) ? PACE_FORMULA:
    return EACH_FIELD(PACE_IF) EACH_COEFFICIENT(FORMULA_IF) PACE_ABSENT;
}

INLINE bool follows_state(int slot)
{
#define OF_STATE_IF(which, n, rule, mirrors, of_state, has_last) slot == (which) ? (of_state):
    return EACH_COEFFICIENT(OF_STATE_IF) false;
}

INLINE bool is_given(int slot)
{
    return pace_of(slot) != PACE_ABSENT;
}

INLINE real parameter(site s, int slot)
{
    return s.block->slots[slot].value;
}

/* A field at the middle of the step; 0 if the case does not give it. A formula is of the state at
   the site's moment: see formulas/coefficients.cl. */
INLINE vreal forcing(site s, int slot)
{
#define READ_COEFFICIENT(which, n, rule, mirrors, of_state, has_last)              \
    if (slot == (which)) {                                                         \
        return s.moment == AS_UNIT && of_state            ? 1                      \
               : s.moment == AT_END && has_last           ? get(s, LAST_##which)   \
               : s.moment == AT_END || s.moment == MIDWAY ? get(s, MIDWAY_##which) \
                                                          : get(s, FIRST_##which); \
    }
    EACH_COEFFICIENT(READ_COEFFICIENT)
    const slot_view view = s.block->slots[slot];
    if (!is_given(slot)) {
        return 0;
    }
    if (pace_of(slot) == PACE_RECORDED) {
        const vreal earlier = read_field(s, view.field);
        return BETWEEN_RECORDS(earlier, read_field(s, view.later), view.value);
    }
    if (view.one_row) {
        s.index[Y] = (s.index[Y] >= s.block->cells[Y]) - (s.index[Y] < 0);
    }
    const vreal pattern = read_field(s, view.field);
    return pace_of(slot) == PACE_SCALED ? view.value * pattern : pattern;
}

/* The sum over two cells. A formula of the state counts by their depths, since a film's means
   little and a dry cell's nothing. */
INLINE vreal forcing_pair(site s, site other, int slot)
{
    if (!follows_state(slot) || s.moment == AS_UNIT) {
        return forcing(other, slot) + forcing(s, slot);
    }
    const vreal depths[] = {get(other, H), get(s, H)};
    const vreal lean =
        widen(narrow(depths[0] - depths[1]) / narrow(greater(depths[0] + depths[1], 0x1p-100f)));
    return (forcing(other, slot) + forcing(s, slot)) +
           lean * (forcing(other, slot) - forcing(s, slot));
}

/* That over the two cells of a face. */
INLINE vreal forcing_sum(site s, int axis, int slot)
{
    return forcing_pair(s, before(s, axis), slot);
}

/* A vector has four slots: its parts, and those of the north that it counts from, if that is not
   the y axis. */
INLINE vreal forcing_along(site s, int axis, int first_slot)
{
    const vreal own = forcing(s, first_slot + axis);
    if (!is_given(first_slot + AXES)) {
        return own;
    }
    return ROTATED(axis, own, forcing(s, first_slot + across(axis)),
                   forcing(s, first_slot + AXES + X), forcing(s, first_slot + AXES + Y));
}

INLINE void fetch_slot(site s, int slot, int rows)
{
    if (DIMENSIONS == 2 && !s.block->slots[slot].one_row) {
        fetch(s, s.block->slots[slot].field, rows);
    }
    if (DIMENSIONS == 2 && pace_of(slot) == PACE_RECORDED) {
        fetch(s, s.block->slots[slot].later, rows);
    }
}

INLINE void fetch_forcing(site s, int rows)
{
#define FETCH_SLOT(slot, pace) fetch_slot(s, slot, rows);
    EACH_FIELD(FETCH_SLOT)
}
