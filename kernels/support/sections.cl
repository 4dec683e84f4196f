/* A total inflow, shared over a segment's cross-section by conveyance: q ~ h^(5/3) / n. Every
   process holds the whole section and sums it in one order, so none changes a bit. */
#if TOTALS

/* A work-item for each row of the tables along the sides. Those of other processes get zeros. */
kernel void measure_sections(global const real *mass, global const real *thermal,
                             global const real *bottom, int nx, int ny, int pitch,
                             global const real *metrics_x, global const real *metrics_y,
                             constant real *numbers, global const real *lines, int rows,
                             global real *sections, SLOT_PARAMETERS(manning))
{
    const int row = (int)get_global_id(0);
    if (row >= rows || kind_of(side_line_at(numbers, lines, row)) != SIDE_TOTAL) {
        return;
    }
    constant real *const segment = side_line_at(numbers, lines, row).segment;
    const int cells[AXES] = {nx, ny};
    const int side = (int)segment[SEGMENT_SIDE];
    const int axis = side / 2;
    const int own_line = row - row_along(numbers, side, 0);
    const bool touches = (int)numbers[NUMBER_BLOCK + BLOCK_FIRST + axis] ==
                         side % 2 * ((int)numbers[NUMBER_BLOCK + BLOCK_GRID + axis] - cells[axis]);
    global real *const own = sections + row * SECTION_SLOTS;
    for (int slot = 0; slot < SECTION_SLOTS; slot++) {
        own[slot] = 0;
    }
    if (touches && own_line >= 0 && own_line < cells[1 - axis]) {
        const line l = line_to(side, own_line + (DIMENSIONS - 1) * HALO, cells[axis], pitch);
        const long at = cell_at(l, 0);
        const column c = decode_column(mass[at], thermal[at], bottom[at], numbers[NUMBER_DATUM]);
        own[SECTION_DEPTH] = c.h > numbers[NUMBER_DRY_DEPTH] ? c.h : 0;
        own[SECTION_BED] = bottom[at];
        own[SECTION_WIDTH] = width_along((block_sizes){{metrics_x, metrics_y}, ny}, 1 - axis,
                                         own_line, side % 2 * ny, METRIC_FACE_COSINE);
        own[SECTION_ROUGHNESS] = fmax(forcing_at_end(SIDE_SLOT(manning), l, pitch), (real)0x1p-10f);
    }
}

typedef struct {
    global real *rows;
    int count;
} section;

#define SECTION_OF(sections, segment)                                    \
    ((section){(sections) + (int)(segment)[SEGMENT_ROW] * SECTION_SLOTS, \
               (int)(segment)[SEGMENT_LINES]})

INLINE real section_value(section s, int line, int slot)
{
    return s.rows[line * SECTION_SLOTS + slot];
}

/* The lowest wet line, or else the lowest of all. */
INLINE int channel_of(section s)
{
    int found = 0;
    for (int line = 1; line < s.count; line++) {
        const int wetter = (section_value(s, line, SECTION_DEPTH) > 0) -
                           (section_value(s, found, SECTION_DEPTH) > 0);
        const bool lower =
            section_value(s, line, SECTION_BED) < section_value(s, found, SECTION_BED);
        found = wetter > 0 || (wetter == 0 && lower) ? line : found;
    }
    return found;
}

/* The width that would carry the section's critical flow at its greatest depth. */
INLINE real breadth_of(section s)
{
    real sum = 0;
    real most = 0;
    for (int line = 0; line < s.count; line++) {
        const real h = section_value(s, line, SECTION_DEPTH);
        sum += section_value(s, line, SECTION_WIDTH) * h * sqrt(h);
        most = fmax(most, h * sqrt(h));
    }
    return most > 0 ? sum / most : section_value(s, channel_of(s), SECTION_WIDTH);
}

INLINE real level_over(section s, int line, real bed)
{
    return section_value(s, line, SECTION_DEPTH) + (section_value(s, line, SECTION_BED) - bed);
}

INLINE bool joins_last(section s, int line)
{
    return level_over(s, line, section_value(s, line - 1, SECTION_BED)) > 0 &&
           level_over(s, line - 1, section_value(s, line, SECTION_BED)) > 0;
}

/* Gives each pool its mean level. Shared by their own depths, the crests of a wave across the river
   would get more than its troughs, and it would grow. */
INLINE void level_pools(section s)
{
    for (int first = 0, end = 0; first < s.count; first = end) {
        const real bed = section_value(s, first, SECTION_BED);
        real area = 0;
        real width = 0;
        do {
            area += section_value(s, end, SECTION_WIDTH) * level_over(s, end, bed);
            width += section_value(s, end, SECTION_WIDTH);
        } while (++end < s.count && joins_last(s, end));
        for (int line = first; line < end; line++) {
            s.rows[line * SECTION_SLOTS + SECTION_LEVELLED] =
                fmax(area / width - (section_value(s, line, SECTION_BED) - bed), (real)0);
        }
    }
}

/* Fills the channel to `depth`, as far to each side as that water reaches. Leaves each line's depth
   in its place for the discharge, and returns the critical flow over sqrt(g). */
INLINE real fill_section(section s, int channel, real depth)
{
    const real bed = section_value(s, channel, SECTION_BED);
    int ends[] = {channel, channel};
    while (ends[0] > 0 && section_value(s, ends[0] - 1, SECTION_BED) - bed < depth) {
        ends[0]--;
    }
    while (ends[1] + 1 < s.count && section_value(s, ends[1] + 1, SECTION_BED) - bed < depth) {
        ends[1]++;
    }
    real sum = 0;
    for (int line = 0; line < s.count; line++) {
        const real filled = line >= ends[0] && line <= ends[1]
                                ? depth - (section_value(s, line, SECTION_BED) - bed)
                                : 0;
        const real h = fmax(section_value(s, line, SECTION_LEVELLED), filled);
        s.rows[line * SECTION_SLOTS + SECTION_DISCHARGE] = h;
        sum += section_value(s, line, SECTION_WIDTH) * h * sqrt(h);
    }
    return sum;
}

/* Where too little water stands to carry the flow, it comes at the critical depth. */
INLINE void fill_to_carry(section s, real flow_over_root_g)
{
    const int channel = channel_of(s);
    if (fill_section(s, channel, 0) >= flow_over_root_g) {
        return;
    }
    real low = 0;
    real high = square(cbrt(flow_over_root_g / section_value(s, channel, SECTION_WIDTH)));
    for (int round = 0; round < 16; round++) {
        const real middle = mean(low, high);
        const bool enough = fill_section(s, channel, middle) >= flow_over_root_g;
        low = enough ? low : middle;
        high = enough ? middle : high;
    }
    fill_section(s, channel, high);
}

/* A work-item for each segment. */
kernel void share_totals(constant real *numbers, global real *sections)
{
    const int index = (int)get_global_id(0);
    constant real *const segment = numbers + segment_numbers(min(index, MAX_SEGMENTS - 1));
    if (index >= numbers[NUMBER_SEGMENTS] || segment[SEGMENT_KIND] != SIDE_TOTAL) {
        return;
    }
    const section s = SECTION_OF(sections, segment);
    const real total = segment[SEGMENT_INPUT + SIDE_VALUE];
    level_pools(s);
    fill_to_carry(s, total / sqrt(numbers[NUMBER_GRAVITY]));
    real sum = 0;
    for (int line = 0; line < s.count; line++) {
        global real *const own = s.rows + line * SECTION_SLOTS;
        const real h = own[SECTION_DISCHARGE];
        own[SECTION_DISCHARGE] = h > 0 ? h * square(cbrt(h)) / own[SECTION_ROUGHNESS] : 0;
        sum += own[SECTION_WIDTH] * own[SECTION_DISCHARGE];
    }
    for (int line = 0; line < s.count; line++) {
        s.rows[line * SECTION_SLOTS + SECTION_DISCHARGE] *= sum > 0 ? total / sum : 0;
    }
}

#endif
