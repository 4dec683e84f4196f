/* The tendencies of the velocity, u_t = f, as the linear drag u_t = -r u + (f + r u). The host has
   derived r = max(-df/du, 0), so a formula for a drag is as stable as a built-in one. This is the
   exponential Rosenbrock-Euler method (Pope 1963). */

INLINE damping tendencies_damping(site s, int t, int axis, damping others)
{
    return (damping){others.rate + 0.5f * forcing_sum(s, axis, t + BRAKE_X + axis),
                     others.rate_times_target + 0.5f * forcing_sum(s, axis, t + PUSH_X + axis)};
}
