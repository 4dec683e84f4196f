/* The working values of `centred` and `upwind`, in the symbols of docs/schemes.md. */
enum {
    PLANE(H, 0, 2),
    PLANE(Q, 0, 1),
    PLANE(THETA, 0, 1),
    PLANE(B, 0, 2),
    PLANE(U_X, 0, 2),
    PLANE(U_Y, 0, 2),
    PLANE(FACE_H_X, 0, 1),
    PLANE(FACE_Q_X, 0, 1),
    PLANE(MASS_FLUX_X, 0, 2), /* h_sigma v */
    PLANE(MASS_FLUX_Y, 0, 2),
    PLANE(HEAT_FLUX_X, 0, 1), /* q_sigma v */
    PLANE(LAMBDA, 1, 2),
    PLANE(S, 1, 2),
    PLANE(NEW_H, 1, 2),
    PLANE(NEW_Q, 1, 2),
    PLANE(NEW_THETA, 1, 2),
    PLANE(STIFFNESS_H_X, 1, 2), /* see time_step.cl */
    PLANE(STIFFNESS_Q_X, 1, 2),
    SHARED_PLANES,
    PLANE(FACE_H_Y, 0, 1),
    PLANE(FACE_Q_Y, 0, 1),
    PLANE(HEAT_FLUX_Y, 0, 1),
    PLANE(IMBALANCE_X, 0, 1), /* R times the gap */
    PLANE(IMBALANCE_Y, 0, 1),
    PLANE(NEW_U_X, 1, 2),
    PLANE(NEW_U_Y, 1, 2),
    PLANE(STIFFNESS_H_Y, 1, 2),
    PLANE(STIFFNESS_Q_Y, 1, 2),
    PLANE(FACE_RATE, 1, 2),
    ALL_PLANES
};

enum { ROWS_BEFORE = 2, ROWS_AFTER = 2, SCHEME_LIMITS = LIMITS };
