/* Manning friction, u_t = -k |u| u with k = g theta n^2 / h^(4/3). Both half steps are one Newton
   iteration of the implicit equation: a flow in balance stays so, a film of any thinness is stable,
   and friction never turns a flow round. */
#if MANNING

/* x^(-1/3) to 1e-9, without the library's slow cbrt: a guess from the bits of the float, then a
   step of fourth order and one of second. */
INLINE vreal inverse_cube_root(vreal x)
{
    const WIDE(float) bits = WIDE(convert_float)(WIDE(as_int)(WIDE(convert_float)(x)));
    const WIDE(int) guess = WIDE(convert_int)(1419915648.0f - bits * (1.0f / 3));
    vreal root = WIDE(JOIN(convert_, REAL))(WIDE(as_float)(guess));
    vreal miss = 1 - x * root * square(root);
    root += root * miss * ((real)1 / 3 + miss * ((real)2 / 9 + miss * ((real)14 / 81)));
    miss = 1 - x * root * square(root);
    return root + root * miss * ((real)1 / 3);
}

/* Returns the shifted velocity, given it without friction, and keeps dt k / theta for `brake`. */
INLINE vreal brake_shifted(site s, int axis, face f, vreal depth, vreal unbraked, vreal cross_flow)
{
    const vreal n = mean(read_forcing(before(s, axis), MANNING_FIELD), read_forcing(s, MANNING_FIELD));
    const vreal roughness = number(s, NUMBER_GRAVITY) * s.block->dt * square(n * square(inverse_cube_root(depth)));
    put(s, OF(ROUGHNESS, axis), roughness);
    const vreal u = get(s, OF(U, axis));
    const vreal z = roughness * mean(f.low.theta, f.high.theta) * sqrt(square(u) + square(cross_flow));
    return (unbraked + 0.5f * z * u) / (1 + z);
}

/* Returns u' - v, given it without friction. `thinning` is h_D / h'_D, which takes k to the half step. */
INLINE vreal brake(site s, int axis, face f, vreal thinning, vreal unbraked)
{
    const vreal v = get(s, OF(V, axis));
    const vreal cross_flow = DIMENSIONS == 2 ? dual_value(s, axis, OF(CENTRE_V, across(axis))) : 0;
    const vreal k = get(s, OF(ROUGHNESS, axis)) * ((real)1 / 3 + (real)2 / 3 * thinning);
    const vreal z = k * mean(f.low.theta, f.high.theta) * sqrt(square(v) + square(cross_flow));
    return (unbraked - z * v) / (1 + z * lesser(z, 2));
}

#endif
