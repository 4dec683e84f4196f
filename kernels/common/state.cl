/* What the state's fields hold.

              MASS     THERMAL   FLOW_X, FLOW_Y
   paper      h        h theta   u, v on a cell's low faces
   rusanov    h        h theta   h u, h v at its centre
   muscl      level    theta     u, v on its low faces

   The level is the lesser of the depth and the surface's height over the datum, the lowest initial
   surface. It is the small one of the two both in a film on a hill and in a deep ocean, so single
   precision resolves either. host/solver/encoding.c is the host's side of this. */

/* The water in one cell. The surface is measured from the datum. */
typedef struct {
    vreal h, surface, theta;
} column;

INLINE column decode_column(vreal mass, vreal thermal, vreal bottom, real datum)
{
#if SCHEME_MUSCL
    const vreal sunk = datum - bottom;
    return (column){mass + greater(sunk, 0), mass - lesser(sunk, 0), thermal};
#else
    return (column){mass, mass + (bottom - datum), thermal / mass};
#endif
}

INLINE vreal encode_level(vreal h, vreal surface)
{
    return lesser(h, surface);
}
