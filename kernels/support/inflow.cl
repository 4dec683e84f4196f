/* The water that the sides are about to let in, and the step that it allows. */

INLINE bool is_driven(const curves *c, int side)
{
    return OPEN_SIDES && c->numbers[NUMBER_SIDE_KIND + side] >= SIDE_LEVEL;
}

INLINE real side_number(const curves *c, int curve, real time)
{
    return c->table ? curve_value(c, curve, time) : c->numbers[NUMBER_SIDE_VALUE + curve];
}

/* The rate of the waves in that water. Over dry land nothing else bounds the step; over water this
   is less than the cells' own rate. */
INLINE real inflow_rate(const curves *c, real time)
{
    global const real *const numbers = c->numbers;
    real rate = 0;
    for (int side = 0; side < SIDES; side++) {
        if (is_driven(c, side)) {
            const real theta = fmax(numbers[NUMBER_HOTTEST], side_number(c, SIDES + side, time));
            const real lift =
                numbers[NUMBER_GRAVITY] * theta *
                fmax(side_number(c, side, time) - numbers[NUMBER_SIDE_FLOOR + side], (real)0);
            const real speed =
                numbers[NUMBER_SIDE_KIND + side] == SIDE_DISCHARGE ? 2 * cbrt(lift) : sqrt(lift);
            rate =
                isfinite(speed) ? fmax(rate, speed * numbers[NUMBER_SIDE_INV_SIZE + side]) : rate;
        }
    }
    return rate;
}

/* Cuts a step short of any inflow that it could not follow. Dry land sets no step, and a film a
   very long one, which would pass over a whole flood. */
INLINE real stop_short_of_inflow(const curves *c, real dt)
{
    for (real seen = 0; seen < dt;) {
        real next = dt;
        for (int side = 0; side < SIDES; side++) {
            next = is_driven(c, side) ? fmin(next, next_look(c, side, seen)) : next;
        }
        dt = fmin(dt, fmax(seen, c->numbers[NUMBER_CFL] / inflow_rate(c, next)));
        seen = next;
    }
    return dt;
}
