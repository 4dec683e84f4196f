/* The working values of `muscl`, in the symbols of docs/schemes.md. */
#define RESIST_PLANES(term, t) PLANE(term##_K_X, 1, 3), PLANE(term##_K_Y, 1, 3),

/* Whether theta and the bottom can both vary. */
#define STRATIFIED (THETA_VARIES && !FLAT_BOTTOM)

enum {
    PLANE(H, 0, 4),
    PLANE(SURFACE, 0, 4),
    THERMAL_PLANE(THETA, 0, 3),
    PLANE(U_X, 0, 2),
    PLANE(U_Y, 0, 2),
    PLANE(V_X, 1, 4), /* the shifted velocity: u half a step on */
    PLANE(V_Y, 1, 4),
    PLANE(SHORE_DEPTH_X, 1, 3), /* the depth of a face at a shore or a side, else OPEN_WATER */
    PLANE(DIVERGENCE, 2, 4),
    PLANE(OUT_LOW_X, 2, 3), /* mass flux out of the cell through its low face: negative */
    PLANE(OUT_HIGH_X, 2, 3),
    PLANE(OUT_LOW_Y, 2, 3),
    PLANE(OUT_HIGH_Y, 2, 4),
    THERMAL_PLANE(THETA_LOW_X, 2, 3), /* the theta of that flux */
    THERMAL_PLANE(THETA_HIGH_X, 2, 3),
    PLANE(LAMBDA, 3, 4),
    PLANE(CENTRE_FLUX_X, 3, 3), /* twice the x momentum through the cell's centre */
    PLANE(CORNER_FLUX_Y, 2, 3), /* twice the y momentum through the corner, along x */
    PLANE(NEW_H, 3, 4 + HAS_MIX),
    PLANE(NEW_SURFACE, 3, 5),
    THERMAL_PLANE(NEW_THETA, 3, 4 + HAS_MIX),
    PLANE(NEW_U_X, 3, 4),
#if HAS_PUSH
    PLANE(PUSH_X, 3, 3), /* twice the force in the cell, half a step on */
#endif
#if HAS_RESIST
    PLANE(CROSS_V_X, 3, 3), /* the sum of V_Y on the cell's faces */
#endif
#if HAS_MIX
    PLANE(UNMIXED_THETA, 0, 2),
    PLANE(MIXED, 1, 5), /* what the first half step of mixing adds to theta */
#endif
#if HAS_DILUTE
    PLANE(STILL_WATER, 0, 1),
#endif
    SHARED_PLANES,
    PLANE(KICK_X, 1, 3), /* what the old state adds to 2 h_D (u' - v) */
    PLANE(KICK_Y, 1, 3),
    PLANE(SHORE_DEPTH_Y, 1, 3),
    THERMAL_PLANE(THETA_LOW_Y, 2, 3),
    THERMAL_PLANE(THETA_HIGH_Y, 2, 4),
    THERMAL_PLANE(HEAT_GAIN, 2, 3),      /* h' (theta' - theta), as far as it is known */
    THERMAL_PLANE(STRATIFICATION, 2, 3), /* see stresses.cl */
    PLANE(CENTRE_FLUX_Y, 3, 4),
    PLANE(CORNER_FLUX_X, 2, 3),
    PLANE(NEW_U_Y, 3, 4),
#if SPHERE
    PLANE(BENDING, 3, 4), /* the curvature times CENTRE_FLUX_X */
#endif
#if HAS_PUSH
    PLANE(PUSH_Y, 3, 4),
#endif
#if HAS_RESIST
    PLANE(CROSS_V_Y, 3, 4),
#endif
#if HAS_PULL
    PLANE(OLD_U_X, 1, 3),
    PLANE(OLD_U_Y, 1, 3),
    PLANE(STIFFNESS_X, 1, 3), /* r dt: see drag.cl */
    PLANE(STIFFNESS_Y, 1, 3),
    PLANE(LOSS_X, 1, 3), /* r dt (u - U) */
    PLANE(LOSS_Y, 1, 3),
#endif
#if HAS_SOURCE
    PLANE(SOURCE_HEAT, 0, 4), /* what the first half step of the sources adds to h theta */
#endif
#if HAS_WATER
    PLANE(SOURCE_WATER, 0, 4),
#endif
    EACH_RESIST(RESIST_PLANES) /* k dt */
    ALL_PLANES
};

enum { ROWS_BEFORE = 4, ROWS_AFTER = 4, SCHEME_LIMITS = 1 };
