/* The working values of `muscl`, in the symbols of docs/schemes.md. See shape/planes.cl. The
   host reads this table too, to plan the GPU shape's memory. */

/* Whether theta and the bottom can both vary. */
#define STRATIFIED (THETA_VARIES && !FLAT_BOTTOM)

/* No neighbour reads the newest depth here, but NVIDIA's plain step fits its budget this way. */
#define SPARES_REGISTERS (THETA_VARIES && DOUBLE_PRECISION)

/* k dt, for each term with a quadratic drag */
#define DRAG_PLANES(term, t) OWN(term##_K_X, true, 1, 3) OWN(term##_K_Y, true, 1, 3)

#define DIFFUSES(n) (DIFFUSING_TRACERS >> (n)&1)
#define ANY_DIFFUSION (HAS_DIFFUSION || DIFFUSING_TRACERS)

// clang-format off
/* Of theta or a tracer. Only theta's neighbours are read by the momentum's stages. */
#define SCALAR_PLANES(S, exists, moves, mixes, is_theta)                                     \
    SHARED(S, exists, mixes, 4 - (mixes), 2 - (is_theta), 1 + (moves) + (is_theta))          \
    /* its value in the flux out through each face */                                        \
    SHARED(S##_LOW_X, moves, 2, 3, 3, 3)                                                     \
    SHARED(S##_HIGH_X, moves, 2, 3, 3, 3)                                                    \
    OWN(S##_LOW_Y, moves, 2, 3)                                                              \
    OWN(S##_HIGH_Y, moves, 2, 4)                                                             \
    /* h' (q' - q), as far as it is known */                                                 \
    OWN(S##_GAIN, moves, 2, 3)                                                               \
    SHARED(NEW_##S, moves, 3, 4 + (mixes), 4 - ((mixes) || (is_theta)), 3 + (mixes))         \
    /* before the first half step of diffusion, and what that adds */                        \
    SHARED(UNDIFFUSED_##S, mixes, 0, 4, 1, 2)                                                \
    SHARED(DIFFUSED_##S, mixes, 1, 5, 4, 5)

/* Theta's diffusion reads those that weigh on it. */
#define TRACER_PLANES(n)                                                                     \
    SCALAR_PLANES(TRACER##n, true, MOVES(n), DIFFUSES(n) || (HAS_DIFFUSION && WEIGHS(n)), 0)

/* A formula's value at each moment: see formulas/coefficients.cl. */
#define COEFFICIENT_PLANES(slot, n, rule, mirrors, of_state, has_last)                       \
    SHARED(FIRST_##slot, true, 0, 2 + MONOTONE, 0, 2)                                        \
    SHARED(MIDWAY_##slot, true, 2, 4, 2, 3)                                                  \
    SHARED(LAST_##slot, has_last, 2, 5, 3, 5)

#define EACH_PLANE                                                                           \
    SHARED(H, true, 0, 4, !(HAS_STRESS || HAS_DILUTE || SPARES_REGISTERS), 4)                \
    SHARED(SURFACE, true, 0, 4, 1, 4)                                                        \
    SCALAR_PLANES(THETA, THETA_VARIES, THETA_VARIES, HAS_DIFFUSION, 1)                       \
    EACH_TRACER(TRACER_PLANES)                                                               \
    EACH_COEFFICIENT(COEFFICIENT_PLANES)                                                     \
    OWN(COEFFICIENT_FAULT, HAS_COEFFICIENT, 0, 4)                                            \
    OWN(TENDENCY_FAULT, HAS_TENDENCY, 0, 4)                                                  \
    OWN(MIDWAY_VORTICITY, KEEPS_GRADIENT, 2, 4)                                              \
    OWN(MIDWAY_DIVERGENCE, KEEPS_GRADIENT, 2, 4)                                             \
    OWN(MIDWAY_TENSION, KEEPS_GRADIENT, 2, 4)                                                \
    OWN(MIDWAY_SHEAR, KEEPS_GRADIENT, 2, 4)                                                  \
    SHARED(U_X, true, 0, 2, 1, 2)                                                            \
    SHARED(U_Y, true, 0, 2, 0, 1)                                                            \
    /* the predictor's shifted velocity: u half a step on */                                 \
    SHARED(V_X, true, 1, 4, 1, 3)                                                            \
    SHARED(V_Y, true, 1, 4, 1, 3)                                                            \
    /* the depth of a face at a shore or a side, else OPEN_WATER */                          \
    SHARED(SHORE_DEPTH_X, true, 1, 3, 2, 3)                                                  \
    SHARED(SHORE_DEPTH_Y, true, 1, 3, 2, 1 + SUBGRID)                                        \
    /* what the old state adds to 2 h_D (u' - v) */                                          \
    OWN(OLD_IMPULSE_X, true, 1, 3)                                                           \
    OWN(OLD_IMPULSE_Y, true, 1, 3)                                                           \
    SHARED(DIVERGENCE, true, 2, 4, 2, 4)                                                     \
    /* mass flux out of the cell through each face: negative through a low one */            \
    SHARED(OUT_LOW_X, true, 2, 3, 3, 3)                                                      \
    SHARED(OUT_HIGH_X, true, 2, 3, 2, 3)                                                     \
    SHARED(OUT_LOW_Y, true, 2, 3, 2, 2)                                                      \
    SHARED(OUT_HIGH_Y, true, 2, 4, 3, 3)                                                     \
    /* see artificial_viscosity.cl */                                                        \
    OWN(STRATIFICATION, STRATIFIED, 2, 3)                                                    \
    SHARED(LAMBDA, true, 3, 4, 3, 3)                                                         \
    /* twice the momentum along an axis through the cell's centre, and through the corner */ \
    SHARED(CENTRE_FLUX_X, true, 3, 3, 3, 3)                                                  \
    OWN(CENTRE_FLUX_Y, true, 3, 4)                                                           \
    OWN(CORNER_FLUX_X, true, 2, 3)                                                           \
    SHARED(CORNER_FLUX_Y, true, 2, 3, 2, 3)                                                  \
    SHARED(NEW_H, true, 3, 4 + ANY_DIFFUSION, 3, 3 + ANY_DIFFUSION)                          \
    SHARED(NEW_SURFACE, true, 3, 5, 3, 4)                                                    \
    SHARED(NEW_U_X, true, 3, 4, 3, 4)                                                        \
    OWN(NEW_U_Y, true, 3, 4)                                                                 \
    /* see nests.cl */ \
    SHARED(RESPONSE_X, NESTED, 3, 4, 3, 4) \
    OWN(RESPONSE_Y, NESTED, 3, 4) \
    /* the curvature times CENTRE_FLUX_X */                                                  \
    OWN(CURVATURE_TERM, SPHERE, 3, 4)                                                        \
    /* twice the force in the cell, half a step on */                                        \
    SHARED(FORCE_X, HAS_FORCE, 3, 3, 3, 3)                                                   \
    OWN(FORCE_Y, HAS_FORCE, 3, 4)                                                            \
    /* the sum of V on the cell's faces across the axis */                                   \
    SHARED(CROSS_V_X, HAS_QUADRATIC_DRAG, 3, 3, 3, 3)                                        \
    OWN(CROSS_V_Y, HAS_QUADRATIC_DRAG, 3, 4)                                                 \
    EACH_QUADRATIC_DRAG(DRAG_PLANES)                                                         \
    OWN(OLD_U_X, HAS_LINEAR_DRAG, 1, 3)                                                      \
    OWN(OLD_U_Y, HAS_LINEAR_DRAG, 1, 3)                                                      \
    /* r dt, and r dt (u - U): see drag.cl */                                                \
    OWN(STIFFNESS_X, HAS_LINEAR_DRAG && !DAMPING_FOLLOWS_STATE, 1, 3)                        \
    OWN(STIFFNESS_Y, HAS_LINEAR_DRAG && !DAMPING_FOLLOWS_STATE, 1, 3)                        \
    OWN(LOSS_X, HAS_LINEAR_DRAG && !DAMPING_FOLLOWS_STATE, 1, 3)                             \
    OWN(LOSS_Y, HAS_LINEAR_DRAG && !DAMPING_FOLLOWS_STATE, 1, 3)                             \
    /* what the first half step of the sources adds to h, and to h without momentum */       \
    OWN(SOURCE_WATER, HAS_WATER, 0, 4)                                                       \
    SHARED(DILUTION, HAS_DILUTE, 0, 1, 0, 0)                                                 \
    /* over subgrid terrain, where SURFACE is the level: h above the mean bottom */          \
    OWN(MEAN_SURFACE, SUBGRID, 0, 3)                                                         \
    OWN(NEW_MEAN_SURFACE, SUBGRID, 3, 4)                                                     \
    SHARED(WET_SHARE, SUBGRID, 0, 3, 1, 1)                                                   \
    /* 2 (M - h_D), and 4 I: see subgrid.cl */                                               \
    OWN(ADDED_MASS_X, SUBGRID, 1, 3)                                                         \
    OWN(ADDED_MASS_Y, SUBGRID, 1, 3)                                                         \
    OWN(MOMENT_X, SUBGRID && THETA_VARIES, 1, 3)                                             \
    OWN(MOMENT_Y, SUBGRID && THETA_VARIES, 1, 3)
// clang-format on

/* The surface as the state holds it. */
#define STORED_SURFACE (SUBGRID ? MEAN_SURFACE : SURFACE)
#define NEW_STORED_SURFACE (SUBGRID ? NEW_MEAN_SURFACE : NEW_SURFACE)

#define ROWS_BEFORE 4
#define ROWS_AFTER 4
#define SCHEME_LIMITS (HAS_FORMULAS ? LIMITS : 1 + HAS_BOUND)
