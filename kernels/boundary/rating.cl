/* A side that follows a rating curve. Either of its level and its discharge, set from the other,
   would ring where the curve is steep or flat. So the two are found together: at the one level
   where the curve passes what the lines' outgoing characteristics give. This is ours: see
   test_a_river_settles_on_its_rating. Levels count from the bed of the segment's channel. */
#if TOTALS

/* The curve is pairs of a discharge and a level, and goes on straight beyond its ends. */
INLINE real rated_flow(global const real *curve, int points, real bed, real level)
{
    int low = 0;
    for (int high = points - 1; high - low > 1;) {
        const int middle = (low + high) / 2;
        const bool is_above = level > curve[2 * middle + 1] - bed;
        low = is_above ? middle : low;
        high = is_above ? high : middle;
    }
    global const real *const pair = curve + 2 * low;
    const real share = (level - (pair[1] - bed)) / greater(pair[3] - pair[1], 0x1p-20f);
    return greater(pair[0] + share * (pair[2] - pair[0]), 0);
}

/* The level beyond a line that would just stop its outflow. */
INLINE real stopping_level(section s, int line, real bed, real buoyancy)
{
    const real h = AT(s, line, DEPTH);
    return h > 0 ? AT(s, line, BED) - bed + h + AT(s, line, OUTWARD_SPEED) * sqrt(h / buoyancy) : 0;
}

/* Against a lower level, up to the critical flow. */
INLINE real line_outflow(section s, int line, real bed, real buoyancy, real level)
{
    const real h = AT(s, line, DEPTH);
    const real c = sqrt(buoyancy * h);
    return within(c * (stopping_level(s, line, bed, buoyancy) - level), 0,
                  h * greater(c, AT(s, line, OUTWARD_SPEED)));
}

/* By bisection. In place of a discharge, each line is left how far the level beyond it stands above
   its own, or infinity if that stops it: given their discharges, the lines would let a jet feed
   itself. A segment without a curve makes one idle round, for the sake of EACH_TOTAL. */
INLINE void follow_rating(const block *b, section s, global const real *segment)
{
    const int points = (int)segment[SEGMENT_RATING_POINTS];
    global const real *const curve = b->sections + (int)segment[SEGMENT_RATING];
    const real bed = AT(s, (int)segment[SEGMENT_CHANNEL], BED);
    const real buoyancy = b->numbers[NUMBER_GRAVITY] * b->numbers[NUMBER_HOTTEST];
    real low = 0;
    real high;
    OVER_LINES(high, s, GREATEST, stopping_level(s, line, bed, buoyancy));
    int round = 0;
    do {
        const real level = mean(low, high);
        real flow;
        OVER_LINES(flow, s, SUM, AT(s, line, WIDTH) * line_outflow(s, line, bed, buoyancy, level));
        const bool is_passed = points > 0 && rated_flow(curve, points, bed, level) >= flow;
        low = is_passed ? low : level;
        high = is_passed ? level : high;
    } while (++round < 22 && points > 0);
    EACH_SHARE (line, points > 0 ? s.lines : 0) {
        const real own = AT(s, line, BED) - bed + AT(s, line, DEPTH);
        const bool flows = high < stopping_level(s, line, bed, buoyancy);
        AT(s, line, DISCHARGE) = flows ? high - own : INFINITY;
    }
}

#endif
