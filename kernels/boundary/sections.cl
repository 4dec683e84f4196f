/* The cross-section of a segment that has a total discharge. Every process holds all of it, and
   sums it in one order, so that none changes a bit. */
#if TOTALS

typedef struct {
    global const real *mass, *thermal, *flow[AXES];
} gauged_water;

/* One row of the tables along the sides. Those of other processes get zeros. */
INLINE void measure_line(const block *b, gauged_water water, side_slot manning, int side, int row)
{
    global const real *const whole = b->numbers + NUMBER_BLOCK;
    const int axis = side / 2;
    const int own_line = row - row_along(b->numbers, side, 0);
    const bool touches = (int)whole[BLOCK_FIRST + axis] ==
                         side % 2 * ((int)whole[BLOCK_GRID + axis] - ON(b->frame.cells, axis));
    global real *const own = b->sections + row * SECTION_SLOTS;
    for (int slot = 0; slot < SECTION_SLOTS; slot++) {
        own[slot] = 0;
    }
    if (touches && own_line >= 0 && own_line < ON(b->frame.cells, 1 - axis)) {
        const line l = line_to(&b->frame, axis, side % 2, own_line + GHOST_LINES);
        const long at = cell_at(l, 0);
        const side_channel c = channel_of(b, l,
                                          decode_column(water.mass[at], water.thermal[at],
                                                        b->bottom[at], b->numbers[NUMBER_DATUM]),
                                          -INFINITY);
        own[SECTION_DEPTH] = c.water.h > b->numbers[NUMBER_DRY_DEPTH] ? c.water.h : 0;
        own[SECTION_BED] = b->bottom[at] + (ghost_step(b, l) + c.foot);
        own[SECTION_WET_SHARE] = c.share;
        own[SECTION_OUTWARD_SPEED] =
            RATINGS ? outward(l) * ON(water.flow, axis)[face_at(l, 0)] + 0 : 0;
        own[SECTION_WIDTH] =
            c.share *
            width_along(b, 1 - axis, own_line, side % 2 * b->frame.cells[Y], METRIC_FACE_COSINE);
        own[SECTION_ROUGHNESS] = fmax(
            channel_roughness(b, l, c, forcing_at_end(manning, l, b->frame.pitch)), (real)0x1p-10f);
    }
}

/* A work-group takes the lines in parts, each of which one work-item goes through. */
typedef struct {
    global real *rows;
    local real *results; /* of the parts */
    long lines, parts, part_length;
} section;

INLINE section section_of(const block *b, global const real *segment, local real *results)
{
    const int lines = max((int)segment[SEGMENT_LINES], 1);
    const int length = max((lines + MOST_PARTS - 1) / MOST_PARTS, 4);
    return (section){b->sections + (int)segment[SEGMENT_ROW] * SECTION_SLOTS, results, lines,
                     (lines + length - 1) / length, length};
}

#define AT(s, line, slot) (s).rows[(line)*SECTION_SLOTS + SECTION_##slot]
#define EACH_LINE_OF(s, part, line)           \
    for (int line = (part) * (s).part_length; \
         line < min(((part) + 1) * (s).part_length, (s).lines); line++)

/* Sets `result` to the SUM or the GREATEST of `value`, an expression in `line`. */
#define OVER_LINES(result, s, how, value)            \
    do {                                             \
        EACH_SHARE (part, (s).parts) {               \
            real own = (how) == SUM ? 0 : -INFINITY; \
            EACH_LINE_OF (s, part, line) {           \
                own = combine(how, own, value);      \
            }                                        \
            (s).results[part] = own;                 \
        }                                            \
        result = fold(how, (s).results, (s).parts);  \
    } while (0)

/* The first segment from `segment` on that has a total, or MAX_SEGMENTS. */
INLINE int next_total(const block *b, int segment)
{
    for (; segment < b->numbers[NUMBER_SEGMENTS]; segment++) {
        if (b->numbers[segment_numbers(segment) + SEGMENT_KIND] == SIDE_TOTAL) {
            return segment;
        }
    }
    return MAX_SEGMENTS;
}

/* It runs at least once, on a line of zeros until the numbers are loaded. PoCL compiles a copy of
   all that follows a barrier which might be passed over. */
#define EACH_TOTAL(b, segment)                                                        \
    for (int segment = (uint)next_total(b, 0) % MAX_SEGMENTS; segment < MAX_SEGMENTS; \
         segment = next_total(b, segment + 1))

INLINE void measure_totals(const block *b, gauged_water water, side_slot manning)
{
    EACH_TOTAL (b, segment) {
        global const real *const own = b->numbers + segment_numbers(segment);
        EACH_SHARE (line, (int)own[SEGMENT_LINES]) {
            measure_line(b, water, manning, (int)own[SEGMENT_SIDE], (int)own[SEGMENT_ROW] + line);
        }
    }
}

/* For a run on several processes, which then add up what this gives each. */
kernel void measure_sections(BLOCK_PARAMETERS, global const real *mass, global const real *thermal,
                             global const real *flow_x, global const real *flow_y,
                             SLOT_PARAMETERS(manning))
{
    const block b = GIVEN_BLOCK;
    measure_totals(&b, (gauged_water){mass, thermal, {flow_x, flow_y}}, SIDE_SLOT(manning));
}

/* Critical flow per unit of width, over sqrt(g). */
INLINE real critical_flow(real h)
{
    return h * sqrt(h);
}

/* Finds the channel, which is the lowest wet line or else the lowest of all, and the breadth that
   would carry the section's critical flow at its greatest depth. */
INLINE void survey_section(section s, global real *segment)
{
    real flow, deepest, lowest, channel;
    OVER_LINES(flow, s, SUM, AT(s, line, WIDTH) * critical_flow(AT(s, line, DEPTH)));
    OVER_LINES(deepest, s, GREATEST, AT(s, line, DEPTH));
#define DIP(line) ((AT(s, line, DEPTH) > 0) == (deepest > 0) ? -AT(s, line, BED) : -INFINITY)
    OVER_LINES(lowest, s, GREATEST, DIP(line));
    OVER_LINES(channel, s, GREATEST, (real)(DIP(line) < lowest ? 1 - s.lines : -line));
    if (WORK_ITEM == 0) {
        segment[SEGMENT_CHANNEL] = -channel;
        segment[SEGMENT_BREADTH] =
            deepest > 0 ? flow / critical_flow(deepest) : AT(s, (int)-channel, WIDTH);
    }
}

#endif
