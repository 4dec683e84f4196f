/* Reads the kernels' own table of planes, with the case's switches as expressions. */
#include "level/planes.h"

/* The rows of doubles in 32 KB for 64 work-items, and in NVIDIA's 48 KB for 32. */
enum { ROWS_OF_FULL_GROUP = 62, ROWS_OF_HALF_GROUP = 180, ROWS_OF_OTHER_SCHEMES = 56 };

#define HAS(hook) ((spec->physics.hooks & HOOK_##hook) != 0)
#define HAS_STRESS HAS(STRESS)
#define HAS_DILUTE HAS(DILUTE)
#define HAS_DIFFUSION HAS(DIFFUSION)
#define HAS_FORCE HAS(FORCE)
#define HAS_WATER HAS(WATER)
#define HAS_LINEAR_DRAG HAS(LINEAR_DRAG)
#define HAS_QUADRATIC_DRAG HAS(QUADRATIC_DRAG)
#define HAS_COEFFICIENT (count_uses(spec, FOR_SLOT) > 0)
#define HAS_TENDENCY (count_uses(spec, FOR_TENDENCY) > 0)
#define KEEPS_GRADIENT keeps_gradient(spec)
#define DAMPING_FOLLOWS_STATE damping_follows_state(spec)
#define DOUBLE_PRECISION true
#define THETA_VARIES true
#define FLAT_BOTTOM false
#define SUBGRID (spec->subgrid > 0)
#define NESTED (spec->nest_count > 0)
#define SPHERE is_sphere(&spec->grid)
#define MONOTONE spec->monotone
#define DIFFUSING_TRACERS diffusing_tracers(spec)
#define MOVES(n) spec->tracers[n].moves
#define WEIGHS(n) (spec->tracers[n].theta_per_unit != 0)
#define EACH_TRACER(DO)                               \
    for (size_t n = 0; n < spec->tracer_count; n++) { \
        DO(n)                                         \
    }
#define EACH_COEFFICIENT(DO)                                                 \
    for (size_t n = 0; n < spec->formulas.count; n++) {                      \
        if (spec->formulas.list[n].use == FOR_SLOT) {                        \
            DO(0, n, 0, 0, 0, has_last_value(spec, &spec->formulas.list[n])) \
        }                                                                    \
    }
#define EACH_QUADRATIC_DRAG(DO)                                   \
    for (size_t n = 0; n < spec->physics.term_count; n++) {       \
        if (spec->physics.terms[n].hooks & HOOK_QUADRATIC_DRAG) { \
            DO(term, 0)                                           \
        }                                                         \
    }

#include "muscl/planes.h"

typedef struct {
    int to_move, movable, shared;
} census;

static void count_plane(census *c, bool exists, int newest, int oldest, int from, int to)
{
    if (exists) {
        const int movable = MOVABLE_ROWS(newest, oldest, from, to);
        c->shared += (to >= from ? to - from + 1 : 0) + (c->movable < c->to_move ? movable : 0);
        c->movable += movable;
    }
}

/* NOLINTNEXTLINE(readability-function-cognitive-complexity): it is a table. */
static census take_census(const case_spec *spec, int to_move)
{
    census c = {.to_move = to_move};
#define OWN(name, when, newest, oldest) count_plane(&c, when, newest, oldest, 1, 0);
#define SHARED(name, when, newest, oldest, from, to) \
    count_plane(&c, when, newest, oldest, from, to);
    EACH_PLANE
    return c;
}

/* The rows that would not fit a work-item's 255 registers. The weights are fitted to NVIDIA's
   compiler, and `./bootstrap.sh gpu-cost` checks them. */
static int estimate_excess(const case_spec *spec, census c)
{
    const bool mixes_sources = HAS(SOURCE) && ANY_DIFFUSION;
    const bool has_edge_tracers = NESTED && spec->tracer_count > 0;
    const int load = c.movable - 6 * (int)spec->tracer_count + 18 * HAS_STRESS +
                     34 * mixes_sources + 20 * has_edge_tracers;
    return spec->grid.dimensions == 2 ? load - (spec->single ? 200 : 64) : 0;
}

/* Built-in terms alone spill little, and that is not worth half of their work-group. */
plane_rows count_plane_rows(const case_spec *spec)
{
    if (spec->scheme != SCHEME_MUSCL) {
        return (plane_rows){0, ROWS_OF_OTHER_SCHEMES};
    }
    const census unmoved = take_census(spec, 0);
    const bool has_own = spec->tracer_count > 0 || spec->formulas.count > 0;
    const int most = ROWS_OF_HALF_GROUP - unmoved.shared;
    const int excess = estimate_excess(spec, unmoved);
    const int wanted = excess < most ? excess : most;
    const int shared = take_census(spec, wanted).shared;
    return wanted > 0 && (has_own || shared <= ROWS_OF_FULL_GROUP)
               ? (plane_rows){(size_t)wanted, (size_t)shared}
               : (plane_rows){0, (size_t)unmoved.shared};
}
