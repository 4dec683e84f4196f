/* The well-balanced pressure gradient: the hydrostatic imbalance R = dp + g h theta db on a face.
   The logarithmic mean of theta in it follows Arun and Ghorai. The one formula for all three states
   of rest is ours; see test_steady_states_hold.

   R is formed from differences of the surface and of theta, so that a small wave survives on deep
   water in single precision. With <> for the mean of the two cells, R = R_1 - R_2 and

       R_1 gap / g = <h> <theta> d(h + b) + <h^2> / 2 dtheta
       R_2 gap / g = <h> (<theta> - theta_log) db */

/* 4 R_1 gap / g. On a flat bottom R_1 is exactly dp. */
INLINE vreal hydrostatic_jump(face f)
{
    const vreal tilt = f.depth_sum * (f.high.surface - f.low.surface);
    const vreal warming = THETA_VARIES ? f.moment * (f.high.theta - f.low.theta) : NOTHING;
    return (f.low.theta + f.high.theta) * tilt + warming;
}

/* 4 R_2 gap / g, which balances the state of constant height. `contrast` is
   dtheta / (theta_K + theta_L). */
INLINE vreal log_mean_jump(face f, vreal contrast)
{
    const vreal fade = !SUBGRID ? f.fade : f.shore ? (vreal)0 : (vreal)1;
    const vreal weight = fade * f.depth_sum * (f.low.theta + f.high.theta) * bottom_step(f);
    return weight * log_mean_shortfall(f.low.theta, f.high.theta, contrast);
}
