/* The working values of `centred` and `upwind`, in the symbols of docs/schemes.md. */

// clang-format off
#define EACH_PLANE                                                 \
    SHARED(H, true, 0, 2, 0, 2)                                    \
    SHARED(Q, true, 0, 1, 0, 1)                                    \
    SHARED(THETA, true, 0, 1, 0, 1)                                \
    SHARED(B, true, 0, 2, 0, 2)                                    \
    SHARED(U_X, true, 0, 2, 0, 2)                                  \
    SHARED(U_Y, true, 0, 2, 0, 2)                                  \
    SHARED(FACE_H_X, true, 0, 1, 0, 1)                             \
    SHARED(FACE_Q_X, true, 0, 1, 0, 1)                             \
    SHARED(MASS_FLUX_X, true, 0, 2, 0, 2) /* h_sigma v */          \
    SHARED(MASS_FLUX_Y, true, 0, 2, 0, 2)                          \
    SHARED(HEAT_FLUX_X, true, 0, 1, 0, 1) /* q_sigma v */          \
    SHARED(LAMBDA, true, 1, 2, 1, 2)                               \
    SHARED(S, true, 1, 2, 1, 2)                                    \
    SHARED(NEW_H, true, 1, 2, 1, 2)                                \
    SHARED(NEW_Q, true, 1, 2, 1, 2)                                \
    SHARED(NEW_THETA, true, 1, 2, 1, 2)                            \
    SHARED(STIFFNESS_H_X, true, 1, 2, 1, 2) /* see time_step.cl */ \
    SHARED(STIFFNESS_Q_X, true, 1, 2, 1, 2)                        \
    OWN(FACE_H_Y, true, 0, 1)                                      \
    OWN(FACE_Q_Y, true, 0, 1)                                      \
    OWN(HEAT_FLUX_Y, true, 0, 1)                                   \
    OWN(IMBALANCE_X, true, 0, 1) /* R times the gap */             \
    OWN(IMBALANCE_Y, true, 0, 1)                                   \
    OWN(NEW_U_X, true, 1, 2)                                       \
    OWN(NEW_U_Y, true, 1, 2)                                       \
    OWN(STIFFNESS_H_Y, true, 1, 2)                                 \
    OWN(STIFFNESS_Q_Y, true, 1, 2)                                 \
    OWN(FACE_RATE, true, 1, 2)
// clang-format on

enum { ROWS_BEFORE = 2, ROWS_AFTER = 2, SCHEME_LIMITS = LIMITS };
