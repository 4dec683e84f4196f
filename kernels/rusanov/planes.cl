/* The working values of `rusanov`: the conserved fields, all at cell centres, and their fluxes. */

// clang-format off
#define EACH_PLANE                                                                \
    SHARED(H, true, 0, 1, 0, 1)                                                   \
    SHARED(Q, true, 0, 1, 0, 1)                                                   \
    SHARED(MOMENTUM_X, true, 0, 1, 0, 1)                                          \
    SHARED(MOMENTUM_Y, true, 0, 1, 0, 1)                                          \
    SHARED(B, true, 0, 2, 0, 2)                                                   \
    SHARED(MASS_FLUX_X, true, 0, 1, 0, 1)                                         \
    SHARED(HEAT_FLUX_X, true, 0, 1, 0, 1)                                         \
    SHARED(NORMAL_FLUX_X, true, 0, 1, 0, 1) /* of the momentum across the face */ \
    SHARED(SHEAR_FLUX_X, true, 0, 1, 0, 1) /* of the momentum along it */         \
    OWN(MASS_FLUX_Y, true, 0, 1)                                                  \
    OWN(HEAT_FLUX_Y, true, 0, 1)                                                  \
    OWN(NORMAL_FLUX_Y, true, 0, 1)                                                \
    OWN(SHEAR_FLUX_Y, true, 0, 1)
// clang-format on

enum { ROWS_BEFORE = 1, ROWS_AFTER = 1, SCHEME_LIMITS = 1 };
