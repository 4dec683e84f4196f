/* The discharge of a weir or a culvert, in m^3/s. `head` and `tail` are the levels up and down
   the stream. */

/* A free weir, less Villemonte's (1947) share when it is drowned. Levels count from the crest. */
INLINE real weir_flow(global const real *size, real head, real tail)
{
    const real drowning = within(tail / head, 0, 1);
    const real share = tail > 0 ? pow((float)(1 - drowning * sqrt(drowning)), 0.385f) : 1;
    return size[SIZE_COEFFICIENT] * size[SIZE_SPAN] * head * sqrt(head) * share;
}

typedef struct {
    bool is_round;
    real width, height, gravity;
} barrel;

typedef struct {
    real area, perimeter;
} wetted_section;

/* The roof is wetted by degrees, over a box's last tenth and a pipe's last three. So the flow
   neither jumps nor dips as the barrel fills. */
INLINE wetted_section wetted(barrel b, real depth)
{
    const real filling = lesser(depth / b.height, 1);
    if (!b.is_round) {
        return (wetted_section){b.width * b.height * filling,
                                2 * b.height * filling + b.width * greater(10 * filling - 8, 1)};
    }
    const real half_chord = sqrt(filling * (1 - filling));
    const real half_angle = 2 * asin(sqrt((float)filling));
    /* The difference cancels in a trickle, whose section is that of a parabola. */
    const real segment = filling < 0x1p-7f ? (real)4 / 3 * filling * sqrt(filling)
                                           : 0.25f * half_angle - (0.5f - filling) * half_chord;
    return (wetted_section){square(b.height) * segment,
                            b.height * greater(half_angle, M_PI_F - 3.87f * (1 - filling))};
}

INLINE real critical_depth(barrel b, real flow)
{
    const real unit_flow = flow / (b.width * sqrt(b.gravity));
    return lesser(b.is_round ? sqrt(unit_flow * sqrt(b.height)) : square(cbrt((float)unit_flow)),
                  b.height);
}

/* Inlet control, by the FHWA's HDS-5 (Schall and others 2012), for a square edge in a headwall. Its
   flow x = Q / (A D^0.5) is in feet and seconds. The inlet is free below 3.5 and submerged above 4,
   with a straight line between. The pipe's free curve is our fit to its form 1. */
INLINE real inlet_flow(barrel b, real headwater, real slope)
{
    const real y = headwater / b.height;
    const real c = b.is_round ? 0.0398f : 0.0375f;
    const real base = (b.is_round ? 0.67f : 0.79f) - 0.5f * lesser(slope, 0.2f);
    const real last_free = b.is_round ? 1.16f : 1.1877f;
    const real open = lesser(y, last_free);
    const real free =
        b.is_round ? square(open) * (4.407f + open * (-0.704f + open * (-1.468f + open * 0.632f)))
                   : open / 0.515f * sqrt(open / 0.515f);
    const real x = y < base + 16 * c ? free + (4 - free) * (y - open) / (base + 16 * c - last_free)
                                     : sqrt((y - base) / c);
    return x * wetted(b, b.height).area * sqrt(b.gravity * b.height / 32.2f);
}

/* Outlet control: the fall pays for the losses at the entry, along the barrel and at the exit. At a
   free outlet the water stands at the critical depth of `guess`, or as the barrel fills at HDS-5's
   mean of that and the height. Levels count from the outlet's invert. */
INLINE real outlet_flow(barrel b, global const real *size, real headwater, real head, real tail,
                        real guess)
{
    const real critical = critical_depth(b, guess);
    const real room = within(2 * (headwater / b.height - 1), 0, 1) * (b.height - critical);
    const real fall = head - greater(tail, critical + 0.5f * room);
    const real last_depth = lesser(greater(tail, critical + room), b.height);
    const wetted_section last = wetted(b, last_depth);
    const wetted_section along = wetted(b, mean(headwater, last_depth));
    if (!(fall > 0 && last.area > 0)) {
        return 0;
    }
    const real friction = 2 * b.gravity * square(size[SIZE_MANNING]) * size[SIZE_LENGTH] *
                          pow_minus_4_3((float)(along.area / along.perimeter));
    const real losses =
        size[SIZE_ENTRY_LOSS] + friction + size[SIZE_EXIT_LOSS] * square(along.area / last.area);
    return along.area * sqrt(2 * b.gravity * fall / greater(losses, 0x1p-20f));
}

/* The lesser of the two controls. Levels count from the outlet's invert, which is `drop` below the
   inlet's. */
INLINE real culvert_flow(bool is_round, global const real *size, real gravity, real drop, real head,
                         real tail)
{
    const barrel b = {is_round, size[SIZE_SPAN], size[SIZE_RISE], gravity};
    const real headwater = head - greater(drop, 0);
    const real most = inlet_flow(b, headwater, greater(drop, 0) / size[SIZE_LENGTH]);
    real flow = most;
    for (int round = 0; round < (tail < b.height ? 2 : 1); round++) {
        flow = lesser(outlet_flow(b, size, headwater, head, tail, flow), most);
    }
    return size[SIZE_BARRELS] * flow;
}
