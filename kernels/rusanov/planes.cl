/* The working values of `rusanov`: the conserved fields, all at cell centres, and their fluxes. */
enum {
    PLANE(H, 0, 1),
    PLANE(Q, 0, 1),
    PLANE(MOMENTUM_X, 0, 1),
    PLANE(MOMENTUM_Y, 0, 1),
    PLANE(B, 0, 2),
    PLANE(MASS_FLUX_X, 0, 1),
    PLANE(HEAT_FLUX_X, 0, 1),
    PLANE(NORMAL_FLUX_X, 0, 1), /* of the momentum across the face */
    PLANE(SHEAR_FLUX_X, 0, 1),  /* of the momentum along it */
    SHARED_PLANES,
    PLANE(MASS_FLUX_Y, 0, 1),
    PLANE(HEAT_FLUX_Y, 0, 1),
    PLANE(NORMAL_FLUX_Y, 0, 1),
    PLANE(SHEAR_FLUX_Y, 0, 1),
    ALL_PLANES
};

enum { ROWS_BEFORE = 1, ROWS_AFTER = 1, SCHEME_LIMITS = 1 };
