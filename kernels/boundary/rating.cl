/* A side that follows a rating curve. Either of its level and its discharge, set from the other,
   would ring where the curve is steep or flat. So the two are found together, where the curve meets
   the outgoing characteristic, Q = Q_0 + Z (level_0 - level) with Z the sum of c times width. This
   is ours: see test_ratings.py. */
#if TOTALS

/* The curve is pairs of a discharge and a level, and goes on straight beyond its ends. */
INLINE real meet_rating(global const real *curve, int points, real flow, real level, real impedance)
{
#define SHORTFALL(n) (flow - curve[2 * (n)] + impedance * (level - curve[2 * (n) + 1]))
    int low = 0;
    for (int high = points - 1; high - low > 1;) {
        const int middle = (low + high) / 2;
        const bool lies_beyond = SHORTFALL(middle) > 0;
        low = lies_beyond ? middle : low;
        high = lies_beyond ? high : middle;
    }
    const real span = curve[2 * low + 2] - curve[2 * low];
    const real share =
        SHORTFALL(low) / (span + impedance * (curve[2 * low + 3] - curve[2 * low + 1]));
    return greater(curve[2 * low] + share * span, 0);
}

/* The inward discharge of a segment, with a rating curve or without. */
INLINE real rated_total(const block *b, section s, global const real *segment)
{
    const real channel_bed = AT(s, (int)segment[SEGMENT_CHANNEL], BED);
#define WEIGHT(line) (AT(s, line, WIDTH) * critical_flow(AT(s, line, DEPTH)))
    real weight, height, flow, breadth;
    OVER_LINES(weight, s, SUM, WEIGHT(line));
    OVER_LINES(height, s, SUM,
               WEIGHT(line) * (AT(s, line, BED) - channel_bed + AT(s, line, DEPTH)));
    OVER_LINES(flow, s, SUM, AT(s, line, WIDTH) * AT(s, line, DEPTH) * AT(s, line, OUTWARD_SPEED));
    OVER_LINES(breadth, s, SUM, AT(s, line, WIDTH) * sqrt(AT(s, line, DEPTH)));
    if (segment[SEGMENT_RATING_POINTS] == 0 || weight == 0) {
        return segment[SEGMENT_INPUT + SIDE_VALUE];
    }
    return -meet_rating(b->sections + (int)segment[SEGMENT_RATING],
                        (int)segment[SEGMENT_RATING_POINTS], flow, channel_bed + height / weight,
                        breadth * sqrt(b->numbers[NUMBER_GRAVITY] * b->numbers[NUMBER_HOTTEST]));
}

#endif
