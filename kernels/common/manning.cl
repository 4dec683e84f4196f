/* Manning's (1891) law. Uniform flow of depth h down a slope S has u = h^(2/3) S^(1/2) / n, so the
   friction is g theta n^2 |u| u / h^(4/3). Here are the forms that the step and the rivers need. */

/* x^(-4/3) to 3e-6, without the library's slow cbrt: a guess at x^(-1/3) from the bits of the
   float, then four terms of the series in its miss. */
INLINE vfloat pow_minus_4_3(vfloat x)
{
    const WIDE(int) guess =
        WIDE(convert_int)(1419915648.0f - WIDE(convert_float)(WIDE(as_int)(x)) * (1.0f / 3));
    const vfloat root = WIDE(as_float)(guess);
    const vfloat root2 = root * root;
    const vfloat miss = 1 - x * root * root2;
    const vfloat series =
        1 + miss * (4.0f / 3 + miss * (14.0f / 9 +
                                       miss * (140.0f / 81 + miss * (455.0f / 243 + miss * 2.0f))));
    return root2 * root2 * series;
}

/* What friction needs to know of the water on a face. */
typedef struct {
    vreal depth_sum;     /* twice its mean depth */
    vreal shallowness;   /* (2 R)^(-4/3), for the hydraulic radius R */
    vreal roughness_sum; /* twice Manning's n, if the face's pixels have their own; else 0 */
} wetted_bed;

INLINE wetted_bed even_bed(vreal depth_sum)
{
    return (wetted_bed){depth_sum, widen(pow_minus_4_3(narrow(depth_sum))), 0};
}

/* The boundary conditions take one cell at a time. */
#if LANES == 1

/* Per unit of width: the discharge of uniform flow is this times S^(1/2). */
INLINE real conveyance(real h, real n)
{
    return h > 0 ? h * square(cbrt(h)) / n : 0;
}

/* The depth of uniform flow with the discharge q, on a bed that falls by `drop` over `length`. */
INLINE real normal_depth(real q, real n, real drop, real length)
{
    return n > 0 ? powr(q * n * sqrt(length / drop), (real)3 / 5) : INFINITY;
}

/* The speed of uniform flow, where a quadratic drag may act too. `buoyancy` is g theta. */
INLINE real normal_speed(real h, real buoyancy, real slope, real n, real quadratic_drag)
{
    return h > 0 ? sqrt(buoyancy * h * slope / (buoyancy * square(n) / cbrt(h) + quadratic_drag))
                 : 0;
}

#endif
