/* A river's total inflow, distributed over its cross-section by conveyance. A pool is a run of
   lines whose water is connected. */
#if TOTALS

/* Some neighbouring lines of one pool. The area is that of their water above the first one's bed.
 */
typedef struct {
    real first, area, width;
} pool;

INLINE real level_over(section s, int line, int other)
{
    return AT(s, line, DEPTH) + (AT(s, line, BED) - AT(s, other, BED));
}

INLINE bool joins_last(section s, int line)
{
    return line > 0 && line < s.lines && level_over(s, line, line - 1) > 0 &&
           level_over(s, line - 1, line) > 0;
}

INLINE pool pool_of(section s, int line)
{
    return (pool){(real)line, AT(s, line, WIDTH) * AT(s, line, DEPTH), AT(s, line, WIDTH)};
}

/* `later`, with what it continues of the lines just before it. */
INLINE pool merge(section s, pool earlier, pool later)
{
    if (!joins_last(s, (int)later.first)) {
        return later;
    }
    const real step = AT(s, (int)later.first, BED) - AT(s, (int)earlier.first, BED);
    return (pool){earlier.first, earlier.area + (later.area + later.width * step),
                  earlier.width + later.width};
}

/* Returns the pool that reaches the end of each part, by a parallel prefix scan.
   `room` holds two for each part. */
INLINE local pool *find_pools(section s, local pool *room)
{
    int found = 0; /* which half of the room holds the last round's */
    EACH_SHARE (part, s.parts) {
        pool last = pool_of(s, part * s.part_length);
        EACH_LINE_OF (s, part, line) {
            last = line > last.first ? merge(s, last, pool_of(s, line)) : last;
        }
        room[part] = last;
    }
    int reach = 1;
    do {
        wait_for_group();
        EACH_SHARE (part, s.parts) {
            const pool own = room[found + part];
            room[MOST_PARTS - found + part] =
                part < reach ? own : merge(s, room[found + part - reach], own);
        }
        found = MOST_PARTS - found;
    } while ((reach *= 2) < s.parts);
    wait_for_group();
    return room + found;
}

/* Gives each pool its mean level. Shared by their own depths, the crests of a wave across the river
   would get more than its troughs, and it would grow. */
INLINE void level_pools(section s, local pool *room)
{
    local const pool *const reaching = find_pools(s, room);
    EACH_SHARE (part, s.parts) {
        pool last = reaching[max(part - 1, 0)];
        EACH_LINE_OF (s, part, line) {
            last = merge(s, last, pool_of(s, line));
            AT(s, line, POOL) = last.first;
            if (!joins_last(s, line + 1)) {
                AT(s, (int)last.first, POOL_DEPTH) = last.area / last.width;
            }
        }
    }
    wait_for_group();
}

/* Water that fills the channel to a depth, and the lines between which it stands. */
typedef struct {
    real channel_bed, depth, after, before;
} filling;

INLINE real filled_depth(section s, filling f, int line)
{
    const int first = (int)AT(s, line, POOL);
    const real levelled = AT(s, first, POOL_DEPTH) - (AT(s, line, BED) - AT(s, first, BED));
    const bool reached = line > f.after && line < f.before;
    return fmax(levelled, reached ? f.depth - (AT(s, line, BED) - f.channel_bed) : 0);
}

INLINE filling fill_channel(section s, int channel, real depth)
{
    filling f = {AT(s, channel, BED), depth};
#define STOPS(line) (AT(s, line, BED) - f.channel_bed >= depth)
    OVER_LINES(f.after, s, GREATEST, (real)(line < channel && STOPS(line) ? line : -1));
    OVER_LINES(f.before, s, GREATEST, (real)(line > channel && STOPS(line) ? -line : -s.lines));
    f.before = -f.before;
    return f;
}

/* Where too little water stands to carry the flow, it enters at critical depth, which bisection
   finds. The first round tries no filling, and the last takes the least that was enough. */
INLINE filling fill_to_carry(section s, int channel, real flow_over_root_g)
{
    real low = 0;
    real high = square(cbrt(flow_over_root_g / AT(s, channel, WIDTH)));
    filling f = {0};
    for (int round = 0, last = 17; round <= last; round++) {
        f = fill_channel(s, channel, round == 0 ? 0 : round == last ? high : mean(low, high));
        real flow;
        OVER_LINES(flow, s, SUM, AT(s, line, WIDTH) * critical_flow(filled_depth(s, f, line)));
        const bool enough = flow >= flow_over_root_g;
        low = enough ? low : f.depth;
        high = enough ? f.depth : high;
        last = enough && round == 0 ? 0 : last;
    }
    return f;
}

/* Also leaves it in the line's place for the discharge. */
INLINE real line_conveyance(section s, filling f, int line)
{
    return AT(s, line, DISCHARGE) = conveyance(filled_depth(s, f, line), AT(s, line, ROUGHNESS));
}

INLINE void share_total(section s, global const real *segment, real gravity, local pool *room)
{
    const real total = segment[SEGMENT_INPUT + SIDE_VALUE];
    level_pools(s, room);
    const filling f = fill_to_carry(s, (int)segment[SEGMENT_CHANNEL], total / sqrt(gravity));
    real sum;
    OVER_LINES(sum, s, SUM, AT(s, line, WIDTH) * line_conveyance(s, f, line));
    EACH_SHARE (line, s.lines) {
        AT(s, line, DISCHARGE) *= sum > 0 ? total / sum : 0;
    }
}

#endif
