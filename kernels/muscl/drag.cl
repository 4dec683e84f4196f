/* Drag on a face: u_t = -k |u| u - r (u - U). The quadratic part is linearly implicit, by one
   Newton iteration. The linear part has an exponential integrator, which is exact under a steady
   force. Both damp the effect of the whole force, so a flow in balance stays so, and any k or r is
   stable and never turns a flow round. See test_linear_drag_is_exact_at_any_stiffness and
   test_rain_on_a_plane_follows_the_kinematic_wave. */

/* On a face, from its own velocity and the sum of the four across it. */
INLINE vreal face_speed(vreal along, vreal cross_flow_sum)
{
    return widen(sqrt(narrow(square(along) + 0.0625f * square(cross_flow_sum))));
}

/* What slows the predictor: the drag, and the dissipation of scheme.monotone. */
typedef struct {
    vreal u;
    vreal k_dt, z;     /* k dt, and k |u| dt */
    vreal loss, decay; /* r dt (u - U), and the mean of exp(-r t) over the half step */
    vreal monotone;    /* see monotone.cl */
} face_drag;

/* decay_mean, but by its series for the mild drag that most faces have. */
INLINE vreal drag_decay(vreal z)
{
    const vreal series =
        1 - z * (0.5f - z * ((real)1 / 6 -
                             z * ((real)1 / 24 - z * ((real)1 / 120 - z * ((real)1 / 720)))));
    const vmask strong = z > 0x1p-5f;
    return any_lane(strong) ? (strong ? decay_mean(z) : series) : series;
}

/* r dt, and r dt (u - U). */
typedef struct {
    vreal stiffness, loss;
} linear_drag;

INLINE linear_drag find_linear_drag(site s, int axis, vreal u)
{
    damping all = {NOTHING, NOTHING};
#define ADD_LINEAR_DRAG(term, t) all = term##_damping(s, t, axis, all);
    EACH_LINEAR_DRAG(ADD_LINEAR_DRAG)
    vreal span = s.block->dt;
    if (any_lane(span * all.rate > STIFFEST)) {
        span = span * all.rate > STIFFEST ? STIFFEST / all.rate : span;
    }
    return (linear_drag){span * all.rate, span * (all.rate * u - all.rate_times_target)};
}

/* k dt for one term. Where its input follows the state, the plane holds that for a unit input. */
#define DRAG_OF(term, t)                                                                \
    (follows_state(t)                                                                   \
         ? get(s, OF(term##_K, axis)) * term##_strength(0.5f * forcing_sum(s, axis, t)) \
         : get(s, OF(term##_K, axis)))

/* Also keeps what corrector_drag needs. The bed's friction acts on the `share` of the face's
   inertia that is its section's. The sum is of four velocities. */
INLINE face_drag find_drag(site s, int axis, face f, wetted_bed bed, vreal share,
                           vreal cross_flow_sum)
{
    const real dt = s.block->dt;
    const vreal u = get(s, OF(U, axis));
    face_drag drag = {u, NOTHING, 0, 0, 1, 0};
    if (HAS_LINEAR_DRAG) {
        const linear_drag linear = find_linear_drag(s, axis, u);
        drag.loss = linear.loss;
        drag.decay = drag_decay(0.5f * linear.stiffness);
        put(s, OF(OLD_U, axis), u);
        put(s, OF(STIFFNESS, axis), linear.stiffness);
        put(s, OF(LOSS, axis), drag.loss);
    }
    if (HAS_QUADRATIC_DRAG) {
        const site unit = at_moment(s, AS_UNIT);
#define ADD_DRAG(term, t)                                                                      \
    put(s, OF(term##_K, axis),                                                                 \
        (dt * share) *                                                                         \
            term##_coefficient(unit, t, before(unit, axis), f.low.theta + f.high.theta, bed)); \
    drag.k_dt += DRAG_OF(term, t);
        EACH_QUADRATIC_DRAG(ADD_DRAG)
        drag.z = drag.k_dt * face_speed(u, cross_flow_sum);
    }
    if (MONOTONE) {
        drag.monotone = monotone_shift(s, axis, f, cross_flow_sum);
    }
    return drag;
}

/* Returns the predictor's v, given it without drag. */
INLINE vreal predictor_drag(face_drag drag, vreal v, vmask shore)
{
    if (HAS_LINEAR_DRAG) {
        v -= 0.5f * drag.loss;
    }
    if (HAS_QUADRATIC_DRAG) {
        const vreal undragged = v;
        v = (v + 0.5f * drag.z * drag.u) / (1 + drag.z);
        if (any_lane(shore)) {
            /* The iteration sees no drag in a sheet at rest. The equation's root is below this. */
            const vreal most = sqrt(2 * fabs(undragged) / drag.k_dt);
            v = shore & (fabs(v) > most) ? copysign(most, v) : v;
        }
    }
    if (HAS_LINEAR_DRAG) {
        v = drag.u + drag.decay * (v - drag.u);
    }
    return MONOTONE ? v - drag.monotone : v;
}

/* Returns u' - v, given it without drag. `depth_ratio` is h_D / h'_D. */
INLINE vreal corrector_drag(site s, int axis, vreal depth_ratio, vreal change)
{
    const vreal v = get(s, OF(V, axis));
    const linear_drag linear =
        DAMPING_FOLLOWS_STATE ? find_linear_drag(s, axis, get(s, OF(OLD_U, axis)))
                              : (linear_drag){get(s, OF(STIFFNESS, axis)), get(s, OF(LOSS, axis))};
    if (HAS_LINEAR_DRAG) {
        change -= mean(depth_ratio, 1) * linear.loss;
    }
    if (HAS_QUADRATIC_DRAG) {
        const int cross = OF(CROSS_V, axis);
        const vreal cross_flow_sum =
            DIMENSIONS == 2 ? get(before(s, axis), cross) + get(s, cross) : 0;
        vreal k_dt = NOTHING;
#define ADD_LATER_DRAG(term, t) k_dt += DRAG_OF(term, t) * term##_at_half_step(depth_ratio);
        EACH_QUADRATIC_DRAG(ADD_LATER_DRAG)
        const vreal z = k_dt * face_speed(v, cross_flow_sum);
        change = (change - z * v) / (1 + z * lesser(z, 2));
    }
    if (HAS_LINEAR_DRAG) {
        const vreal shift = v - get(s, OF(OLD_U, axis));
        change = drag_decay(linear.stiffness) * (shift + change) - shift;
    }
    return change;
}
