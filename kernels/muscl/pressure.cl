/* The hydrostatic imbalance R = dp + g h theta db on a face, and what becomes of it at a shore. */

/* The water on both sides of a face. */
typedef struct {
    column low, high;
    vmask shore;  /* the bottom's step is as high as one side is deep, or that side is dry */
    vreal relief; /* of the drop in the surface, what acts on no water: see face_between */
    vreal fade;   /* the share of the water that reaches over the step, doubled, at most 1 */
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

/* Where one surface lies below the other bottom, the part of the drop below the sill pulls only on
   the water that crosses, and not on a pool beside it. Without that a trickle over a cliff would
   drive the pool's face to any speed. A dry cell has no theta, so it takes its neighbour's. */
INLINE face face_between(site s, column low, column high)
{
    const real dry = number(s, NUMBER_DRY_DEPTH);
    face f = {low, high, 0, 0, 1};
    if (!s.offshore) {
        f.shore = lesser(low.h, high.h) <= fabs(bottom_step(f)) + dry;
    }
    if (any_lane(f.shore)) {
        const vreal over = greater(depth_over_sill(f), 0);
        const vreal drop = high.surface - low.surface;
        const vreal below_sill = drop - within(drop, -over, over);
        f.relief = f.shore ? 2 * greater(mean(low.h, high.h) - over, 0) * below_sill : 0;
        f.fade = f.shore ? lesser(2 * over / greater(greater(low.h, high.h), dry), 1) : 1;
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
    const vreal tilt = (f.low.h + f.high.h) * (f.high.surface - f.low.surface) - f.relief;
    const vreal buoyancy = f.fade * (square(f.low.h) + square(f.high.h));
    return (f.low.theta + f.high.theta) * tilt + buoyancy * (f.high.theta - f.low.theta);
}

/* Four times the third term, which balances the state of constant height. `contrast` is
   dtheta / (theta_K + theta_L). */
INLINE vreal log_mean_jump(face f, vreal contrast)
{
    const vreal weight =
        f.fade * (f.low.h + f.high.h) * (f.low.theta + f.high.theta) * bottom_step(f);
    return weight * log_mean_shortfall(f.low.theta, f.high.theta, contrast);
}

/* The depth that may cross a shore face at velocity u: twice the height by which the upwind
   water's total head clears the sill. It is 0 on a closed face, where no surface tops the sill. */
INLINE vreal clearance(face f, vreal u, real gravity, real dry)
{
    const vmask forward = u > 0;
    const vreal theta = forward ? f.low.theta : f.high.theta;
    const vreal head =
        (forward ? f.low.surface : f.high.surface) - sill_of(f) + square(u) / (2 * gravity * theta);
    const vreal least = lesser(lesser(head, depth_over_sill(f)), greater(f.low.h, f.high.h));
    return f.shore ? (least <= dry ? 0 : 2 * head) : MAXFLOAT;
}

/* A draining cell never quite empties, so a film on a slope would gather speed for as long as it
   lasts. It may gain no more than the water behind it would by falling to the next cell.
   `plane` holds the velocities that `u` follows from. */
INLINE vreal restrain_film(site s, int axis, face f, int plane, vreal u)
{
    if (FLAT_BOTTOM) {
        return u;
    }
    const vmask forward = u > 0;
    const vreal behind =
        forward ? greater(get(before(s, axis), plane), 0) : lesser(get(after(s, axis), plane), 0);
    const vreal fall = forward ? f.low.surface - f.high.surface : f.high.surface - f.low.surface;
    const vreal fallen = sqrt(square(behind) + number(s, NUMBER_GRAVITY) *
                                                   (f.low.theta + f.high.theta) * greater(fall, 0));
    const vreal most = greater(fallen, fabs(get(s, plane)));
    const vmask film = f.shore & (fabs(fall) > 2 * (forward ? f.low.h : f.high.h));
    return film ? within(u, -most, most) : u;
}
