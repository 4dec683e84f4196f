/* The fluxes of theta and of the tracers. Each cell decides what its outflow carries, so that
   neither what it gives nor what it keeps lies beyond its neighbours' range. */

/* A scalar's departure from the cell's value, in what leaves through each face. */
typedef struct {
    vreal excess[AXES][2];
    vreal gain; /* what the outflow adds to h' (q' - q) */
} cargo;

/* The rises from a cell's low face to its centre, and on to its high face. */
typedef struct {
    vreal low, high;
    vreal room; /* the neighbours lie at least this far above and below; 0 at an extremum */
} profile;

/* Whether the cell two steps away holds water like this level's own. */
INLINE vmask has_far_neighbour(site s, int axis, int side)
{
    const site far = shift(s, axis, 2 * side);
    const vmask wet = !is_dry(s, get(far, H));
    return IS_NEST ? wet & (cover(far) < COVER_GHOST) : wet;
}

/* Of fifth order where the scalar is smooth, within the bounds of Koren (1993), and of third order
   near a shore. The parabola's part fades with the Courant number as in Leonard's (1979) QUICKEST.
   Diffusion has not reached the far cells yet. */
INLINE profile limited_profile(site s, int axis, scalar q, vreal courant)
{
    vreal back = own_rise(before(s, axis), axis, q, AS_DIFFUSED);
    vreal ahead = own_rise(s, axis, q, AS_DIFFUSED);
    vreal far_back = own_rise(shift(s, axis, -2), axis, q, AS_SOURCED);
    vreal far_ahead = own_rise(after(s, axis), axis, q, AS_SOURCED);
    if (IS_NEST && !s.offshore) {
        back *= width_over_gap(s, axis, 1);
        ahead *= width_over_gap(after(s, axis), axis, -1);
    }
    if (!s.offshore) {
        far_back = has_far_neighbour(s, axis, -1) ? far_back : 2 * back - ahead;
        far_ahead = has_far_neighbour(s, axis, 1) ? far_ahead : 2 * ahead - back;
    }
    const vreal slope = (real)1 / 24 * (7 * (back + ahead) - (far_back + far_ahead));
    const vreal bend = 13 * (ahead - back) - (far_ahead - far_back);
    const vreal fade = (real)1 / 120 + courant * ((real)1 / 60 * courant - (real)1 / 40);
    const vreal least = lesser(greater(back, ahead), 0);
    const vreal most = greater(lesser(back, ahead), 0);
    return (profile){within(slope - fade * bend, least, most),
                     within(slope + fade * bend, least, most), most - least};
}

/* The values at the faces, advanced dt/2 in their cell. Returns how far they may stray. */
INLINE vreal reconstruct_scalar(site s, scalar q, const outflow *out, cargo *load)
{
    profile along[AXES];
    vreal drift = NOTHING;
    vreal room = 0;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const vreal travel =
            0.5f * s.block->dt * inv_size(s, axis) * face_sum(s, axis, OF(U, axis));
        along[axis] = limited_profile(s, axis, q, fabs(travel));
        drift -= travel * (along[axis].low + along[axis].high);
        room = axis == X ? along[axis].room : greater(room, along[axis].room);
    }
    room = out->left < 0 ? 0 : room;
    if (!s.offshore) {
        room = is_dry(s, least_depth_around(s)) ? 0 : room;
    }
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        load->excess[axis][0] = within(0.5f * drift - along[axis].low, -room, room);
        load->excess[axis][1] = within(0.5f * drift + along[axis].high, -room, room);
    }
    return room;
}

/* The water that stays may stray no further. The limit is ours; see
   test_a_flood_over_rough_terrain_keeps_bounds_and_sums. */
INLINE void limit_cargo(site s, const outflow *out, vreal room, cargo *load)
{
    vreal kept = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        kept += s.block->dt * inv_area(s, axis) *
                (out->flux[axis][0] * load->excess[axis][0] -
                 out->flux[axis][1] * load->excess[axis][1]);
    }
    const vreal slack = room * out->left;
    const vmask strays = fabs(kept) > slack;
    if (any_lane(strays)) {
        const vreal share = strays ? slack / fabs(kept) : 1;
        kept *= share;
#pragma unroll
        for (int n = 0; n < 2 * DIMENSIONS; n++) {
            load->excess[n / 2][n % 2] *= share;
        }
    }
    load->gain = kept;
}

INLINE void add_cargo(cargo *sum, real factor, const cargo *load)
{
    sum->gain += factor * load->gain;
#pragma unroll
    for (int n = 0; n < 2 * DIMENSIONS; n++) {
        sum->excess[n / 2][n % 2] += factor * load->excess[n / 2][n % 2];
    }
}

/* `weights` gathers what the tracers add to theta's cargo. */
INLINE void load_outflow(site s, scalar q, const outflow *out, cargo *weights)
{
    cargo load;
    limit_cargo(s, out, reconstruct_scalar(s, q, out, &load), &load);
    if (weighs(q)) {
        add_cargo(weights, weight_per_unit(s, q), &load);
    } else if (q.index == 0 && WEIGHING_TRACERS) {
        add_cargo(&load, 1, weights);
    }
#if IS_NEST
    take_offered(s, q, load.excess);
#endif
    put(s, q.gain, load.gain);
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        put(s, on_low_face(q, axis), get(s, q.value) + load.excess[axis][0]);
        put(s, on_high_face(q, axis), get(s, q.value) + load.excess[axis][1]);
    }
}

/* h' q' = h q - dt div(F q_face), solved for q' - q, so that a uniform scalar stays exactly uniform
   and a drained cell keeps a sound one. */
INLINE void transport_scalar(site s, scalar q, vreal inv_new_depth)
{
    const vreal own = get(s, q.value);
    vreal gain = get(s, q.gain);
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const site low = before(s, axis);
        const site high = after(s, axis);
        gain += s.block->dt * inv_area(s, axis) *
                (get(low, OF(OUT_HIGH, axis)) * (get(low, on_high_face(q, axis)) - own) -
                 get(high, OF(OUT_LOW, axis)) * (get(high, on_low_face(q, axis)) - own));
    }
    put(s, q.new, own + gain * inv_new_depth);
}
