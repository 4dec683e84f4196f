/* Theta and the tracers are scalars that the water carries, and one code serves them all. */

/* A scalar's planes: see SCALAR_PLANES. */
typedef struct {
    int index; /* 0 for theta, and from 1 for the tracers */
    int value, new, undiffused, diffused;
    int low_x, low_y, high_x, high_y, gain;
} scalar;

#define SCALAR_OF(S, index)                                                                      \
    ((scalar){index, S, NEW_##S, UNDIFFUSED_##S, DIFFUSED_##S, S##_LOW_X, S##_LOW_Y, S##_HIGH_X, \
              S##_HIGH_Y, S##_GAIN})
#define THETA_SCALAR SCALAR_OF(THETA, 0)
#define TRACER(n) SCALAR_OF(TRACER##n, 1 + (n))

/* Runs `call` for each scalar `q` that is carried. Theta comes last, since it includes the others'
   weights. */
#define EACH_CARRIED(call)                 \
    REPEAT(TRACERS, CALL_FOR_TRACER, call) \
    CALL_IF_CARRIED(THETA_SCALAR, call)
#define CALL_FOR_TRACER(n, call) CALL_IF_CARRIED(TRACER(n), call)
#define CALL_IF_CARRIED(which, call) \
    if ((which).gain != ABSENT) {    \
        const scalar q = which;      \
        call;                        \
    }

INLINE bool diffuses(scalar q)
{
    return q.diffused != ABSENT;
}

/* The planes of what leaves a cell through a face. */
INLINE int on_low_face(scalar q, int axis)
{
    return q.low_x + axis * (q.low_y - q.low_x);
}

INLINE int on_high_face(scalar q, int axis)
{
    return q.high_x + axis * (q.high_y - q.high_x);
}

/* Theta for each unit of a tracer. */
INLINE real weight_per_unit(site s, scalar q)
{
    return s.block->all_numbers[NUMBER_WEIGHT + q.index - 1];
}

INLINE bool weighs(scalar q)
{
    return q.index > 0 && WEIGHS(q.index - 1);
}

/* The plane that the first half of the sources leaves. */
INLINE int sourced_plane(scalar q)
{
    return diffuses(q) ? q.undiffused : q.value;
}

/* The stages of a scalar in a step. */
enum { AS_SOURCED, AS_DIFFUSED, AS_CARRIED, BY_DIFFUSION };

INLINE vreal whole_rise(site s, int axis, scalar q, int stage)
{
    return stage == AS_SOURCED    ? rise(s, axis, sourced_plane(q))
           : stage == AS_DIFFUSED ? rise(s, axis, q.value)
           : stage == AS_CARRIED  ? rise(s, axis, q.new)
           : diffuses(q)          ? rise(s, axis, q.diffused)
                                  : 0;
}

/* For theta this leaves out the tracers' weights. Each part is limited on its own, or a front of
   salt would make temperatures that no water had. */
INLINE vreal own_rise(site s, int axis, scalar q, int stage)
{
    vreal own = whole_rise(s, axis, q, stage);
#define LESS_WEIGHT(n)                                                                \
    if (q.index == 0 && WEIGHS(n)) {                                                  \
        own -= weight_per_unit(s, TRACER(n)) * whole_rise(s, axis, TRACER(n), stage); \
    }
    EACH_TRACER(LESS_WEIGHT)
    return own;
}

/* A cell's water, with the surface as it is stored. */
typedef struct {
    column c;
    vreal dilution; /* the depth that has entered without momentum */
    vreal fault;    /* of a formula: see FAULT_NOT_FINITE */
    vreal bounded;  /* 1 if a bound on theta has held a source back */
#if TRACERS
    vreal tracers[TRACERS];
#endif
} parcel;

INLINE parcel stored_parcel(site s)
{
    parcel p = {stored_column(s)};
#define READ_TRACER(n) p.tracers[n] = read_field(s, s.block->old[FIRST_TRACER + (n)]);
    EACH_TRACER(READ_TRACER)
    return p;
}

INLINE vreal weight_of_tracers(site s, parcel p)
{
    vreal sum = NOTHING;
#define ADD_WEIGHT(n) sum += WEIGHT_OF(s.block->all_numbers, n, p.tracers[n]);
    EACH_TRACER(ADD_WEIGHT)
    return sum;
}

INLINE parcel either(vmask first, parcel a, parcel b)
{
    parcel p = {
        {first ? a.c.h : b.c.h, first ? a.c.surface : b.c.surface, first ? a.c.theta : b.c.theta},
        first ? a.dilution : b.dilution,
        first ? a.fault : b.fault,
        first ? a.bounded : b.bounded};
#define CHOOSE_TRACER(n) p.tracers[n] = first ? a.tracers[n] : b.tracers[n];
    EACH_TRACER(CHOOSE_TRACER)
    return p;
}

/* Writes a cell's new state. */
INLINE void commit_parcel(site s, parcel p, vreal u, vreal v, vreal limit[LIMITS], limits *found)
{
    const stored_water water = encode_column(p.c);
    const vreal state[] = {water.mass, water.thermal, u, v};
    commit(s, state, limit, found);
#define WRITE_TRACER(n) write_field(s, s.block->new[FIRST_TRACER + (n)], p.tracers[n]);
    EACH_TRACER(WRITE_TRACER)
}
