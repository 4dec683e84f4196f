/* What the state's fields hold.

              MASS     THERMAL   FLOW_X, FLOW_Y
   paper      h        h theta   u, v on a cell's low faces
   rusanov    h        h theta   h u, h v at its centre
   muscl      height   theta     u, v on its low faces

   The height is the depth, or the surface's height over the datum if that is smaller in size. So
   single precision resolves both a film on a hill and a ripple on the ocean. The datum is the
   lowest initial surface of any deep water. Below it the bottom alone cannot tell which of the two
   a cell holds, so there a negative theta marks a depth. The host's side is in
   host/level/encoding.c.

   Over subgrid terrain the depth is the volume over the area, and the surface that is stored is
   that much above the mean bottom. terrain.cl finds the water's level from the two. */

/* The water in one cell. The surface is measured from the datum. */
typedef struct {
    vreal h, surface, theta;
} column;

INLINE column decode_column(vreal mass, vreal thermal, vreal bottom, real datum)
{
#if SCHEME_MUSCL
    const vreal sunk = datum - bottom;
    const vreal lift = thermal < 0 ? 0 : greater(sunk, 0);
    return (column){mass + lift, mass + (lift - sunk), fabs(thermal)};
#else
    return (column){mass, mass + (bottom - datum), thermal / mass};
#endif
}

INLINE column deepened(column c, vreal gain, real dither)
{
    return (column){greater(add_unbiased(c.h, gain, dither), 0),
                    add_unbiased(c.surface, gain, dither), c.theta};
}

typedef struct {
    vreal mass, thermal;
} stored_water;

/* For muscl. */
INLINE stored_water encode_column(column c)
{
    const vmask hollow = c.h < -c.surface;
    return (stored_water){hollow ? c.h : lesser(c.h, c.surface), hollow ? -c.theta : c.theta};
}
