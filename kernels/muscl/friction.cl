/* Manning friction, u_t = -k |u| u with k = g theta n^2 / h^(4/3). Both half steps are one Newton
   iteration of the implicit equation: a flow in balance stays so, a film of any thinness is stable,
   and friction never turns a flow round. */
#if MANNING

/* Friction is worked out in single precision, which is finer than any n is known and takes a
   quarter of the time over roots. */
typedef WIDE(float) vfloat;

INLINE vfloat narrow(vreal x)
{
#if CLANG_BUILTINS
    return __builtin_convertvector(x, vfloat);
#else
    return WIDE(convert_float)(x);
#endif
}

INLINE vreal widen(vfloat x)
{
#if CLANG_BUILTINS
    return __builtin_convertvector(x, vreal);
#else
    return WIDE(JOIN(convert_, REAL))(x);
#endif
}

/* x^(-4/3) to 3e-6, without the library's slow cbrt: a guess at x^(-1/3) from the bits of the
   float, then four terms of the series in its miss. */
INLINE vfloat thinness(vfloat x)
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

/* On a face, from its own velocity and the sum of the four across it. */
INLINE vreal face_speed(vreal along, vreal cross_flow_sum)
{
    return widen(sqrt(narrow(square(along) + 0.0625f * square(cross_flow_sum))));
}

/* Returns the shifted velocity, given it without friction, and keeps dt k for `brake`. The sums
   are of two depths and of four velocities. */
INLINE vreal brake_shifted(site s, int axis, face f, vreal depth_sum, vreal unbraked,
                           vreal cross_flow_sum)
{
    const float halving = 2.5198421f; /* 2^(4/3) */
    const vreal n_sum =
        read_forcing(before(s, axis), MANNING_FIELD) + read_forcing(s, MANNING_FIELD);
    const vreal scale = 0.125f * halving * number(s, NUMBER_GRAVITY) * s.block->dt * square(n_sum) *
                        (f.low.theta + f.high.theta);
    const vreal roughness = scale * widen(thinness(narrow(depth_sum)));
    put(s, OF(ROUGHNESS, axis), roughness);
    const vreal u = get(s, OF(U, axis));
    const vreal z = roughness * face_speed(u, cross_flow_sum);
    return (unbraked + 0.5f * z * u) / (1 + z);
}

/* Returns u' - v, given it without friction. `thinning` is h_D / h'_D, which takes k to the half
   step. */
INLINE vreal brake(site s, int axis, vreal thinning, vreal unbraked)
{
    const vreal v = get(s, OF(V, axis));
    const int cross = OF(CROSS_V, axis);
    const vreal cross_flow_sum = DIMENSIONS == 2 ? get(before(s, axis), cross) + get(s, cross) : 0;
    const vreal k = get(s, OF(ROUGHNESS, axis)) * ((real)1 / 3 + (real)2 / 3 * thinning);
    const vreal z = k * face_speed(v, cross_flow_sum);
    return (unbraked - z * v) / (1 + z * lesser(z, 2));
}

#endif
