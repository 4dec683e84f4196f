/* Linear drag: u_t = -r u. */

INLINE pull linear_drag_pull(site s, int t, int axis, pull others)
{
    return (pull){others.rate + 0.5f * forcing_sum(s, axis, t + LINEAR_DRAG), others.goal};
}
