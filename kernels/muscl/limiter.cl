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
