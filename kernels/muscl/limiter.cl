typedef struct {
    vreal to_face; /* from the centre's value to the high face's: half the slope */
    vreal room;    /* the neighbours lie at least this far above and below; 0 at an extremum */
} slope;

/* The monotonised central limiter, on differences between neighbours. It needs no cell widths:
   on a smoothly stretched grid they would change the face values at second order only. */
INLINE slope limited_slope(site s, int axis, int plane)
{
    const vreal back = rise(before(s, axis), axis, plane);
    const vreal ahead = rise(s, axis, plane);
    const vreal least = lesser(greater(back, ahead), 0);
    const vreal most = greater(lesser(back, ahead), 0);
    return (slope){within(0.25f * (back + ahead), least, most), most - least};
}

/* The value that `flux` carries between a site and the one before it: of third order where the
   plane is smooth, with the limiter of Koren (1993). */
INLINE vreal carried_value(site s, int axis, int plane, vreal flux)
{
    const site low = before(s, axis);
    const vmask forward = flux > 0;
    const vreal up = forward ? get(low, plane) : get(s, plane);
    const vreal ahead = (forward ? get(s, plane) : get(low, plane)) - up;
    const vreal back = up - (forward ? get(before(low, axis), plane) : get(after(s, axis), plane));
    return up + within((real)1 / 6 * back + (real)1 / 3 * ahead, lesser(greater(back, ahead), 0),
                       greater(lesser(back, ahead), 0));
}
