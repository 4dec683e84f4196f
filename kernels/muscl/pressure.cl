/* The hydrostatic imbalance R = dp + g h theta db on a face. */

/* The water on both sides of a face. */
typedef struct {
    column low, high;
    vmask shore; /* the bottom's step is as high as one side is deep, or that side is dry */
    vreal fade;  /* the share of the water that reaches over the step, doubled, at most 1 */
} face;

INLINE vreal bottom_of(column c)
{
    return c.surface - c.h;
}

INLINE vreal sill_of(face f)
{
    return greater(bottom_of(f.low), bottom_of(f.high));
}

INLINE vreal depth_over_sill(face f)
{
    return greater(f.low.surface, f.high.surface) - sill_of(f);
}

INLINE vreal bottom_step(face f)
{
    return (f.high.surface - f.low.surface) - (f.high.h - f.low.h);
}

/* A dry cell has no theta, so it takes its neighbour's. */
INLINE face face_between(site s, column low, column high)
{
    const real dry = number(s, NUMBER_DRY_DEPTH);
    face f = {low, high, 0, 1};
    if (!s.offshore) {
        f.shore = lesser(low.h, high.h) <= fabs(bottom_step(f)) + dry;
    }
    if (any_lane(f.shore)) {
        const vreal over = greater(depth_over_sill(f), 0);
        f.fade = f.shore ? lesser(QUOTIENT(2 * over, greater(greater(low.h, high.h), dry)), 1) : 1;
        f.low.theta = low.h <= dry ? high.theta : low.theta;
        f.high.theta = high.h <= dry ? low.theta : high.theta;
    }
    return f;
}

/* R is formed from differences of the surface and of theta, so that a small wave survives on deep
   water in single precision. With bars for plain means,

       R gap / g = h_bar theta_bar d(h + b) + (h_K^2 + h_L^2) / 4 dtheta - h_bar (theta_bar -
   theta_log) db.

   This returns four times the first two terms, which on a flat bottom are exactly dp. */
INLINE vreal head_jump(face f)
{
    const vreal tilt = (f.low.h + f.high.h) * (f.high.surface - f.low.surface);
    const vreal buoyancy = f.fade * (square(f.low.h) + square(f.high.h));
    const vreal warming = THETA_VARIES ? buoyancy * (f.high.theta - f.low.theta) : NOTHING;
    return (f.low.theta + f.high.theta) * tilt + warming;
}

/* Four times the third term, which balances the state of constant height. `contrast` is
   dtheta / (theta_K + theta_L). */
INLINE vreal log_mean_jump(face f, vreal contrast)
{
    const vreal weight =
        f.fade * (f.low.h + f.high.h) * (f.low.theta + f.high.theta) * bottom_step(f);
    return weight * log_mean_shortfall(f.low.theta, f.high.theta, contrast);
}
