/* What every kernel knows of the tracers. The host gives their number, and a bit for each in
   MOVING_TRACERS and WEIGHING_TRACERS. The stored theta includes what they weigh. */

#define EACH_TRACER(DO) REPEAT(TRACERS, WITH_TRACER, DO)
#define WITH_TRACER(n, DO) DO(n)

/* Theta and the tracers are the scalars, in that order. */
#define SCALARS (1 + TRACERS)
#define FOR_TRACERS(n) _Pragma("unroll") for (int n = 0; n < TRACERS; n++)
#define FOR_SCALARS(k) _Pragma("unroll") for (int k = 0; k < SCALARS; k++)

#define MOVES(n) (MOVING_TRACERS >> (n)&1)
#define WEIGHS(n) (WEIGHING_TRACERS >> (n)&1)

/* What a tracer adds to theta. A macro, since `numbers` may lie in any address space. */
#define WEIGHT_OF(numbers, n, value)                                                             \
    (WEIGHS(n) ? (numbers)[NUMBER_WEIGHT + (n)] * ((value) - (numbers)[NUMBER_WEIGHTLESS + (n)]) \
               : NOTHING)

/* Tracer n in the water that a segment or a source lets in; NaN if the case does not say. */
#define ENTERING(numbers, inlet, n) (numbers)[NUMBER_ENTERING + (inlet)*TRACERS + (n)]

/* The buffer of tracer `n`, in a struct that has a member for each. */
#define TRACER_IF(which, holder) n == (which) ? (holder)->tracer_##which:
#define TRACER_IN(holder) (REPEAT(TRACERS, TRACER_IF, holder) 0)
