/* Where the terms of kernels/terms join the step. For each hook, EACH_HOOK(DO) calls DO(term, t)
   for the case's terms that have it, and HAS_HOOK tells if there are any. `t` is the term's first
   slot. A term's file supplies these, all at the middle of the step:

   FORCE           term_force         twice the force on a cell's water along an axis
   ROTATION        term_rotation      the rate at which that force turns the flow
   PRESSURE_HEAD   term_head          a pressure on the surface, over rho g
   QUADRATIC_DRAG  term_coefficient   k between two cells, in u_t = -k |u| u
                   term_at_half_step  the factor on that k at the half step, given h_D / h'_D
                   term_strength      k for a value of its input, over k for the value 1
   LINEAR_DRAG     term_damping       r and r U on a face, in u_t = -r (u - U)
   STRESS          term_tension       a traceless stress: its xx part in a cell
                   term_shear         and its xy part at a corner
   DIFFUSION       term_diffusion     kappa on a face, in (h theta)_t = div(kappa h grad theta)
   SOURCE          term_source        a cell's water after some time, under this term alone
   WET             term_wets          where it acts on dry land too: its first field is not 0 there
   RATE            term_rate          what it adds to the rate of the CFL condition

   Two more need no function. A source with DILUTE adds water that has no momentum, and gives its
   depth as the parcel's `dilution`. One with BOUND marks the parcel where it held theta back. The
   files of kernels/terms show each function's parameters. */

INLINE vreal cell_force(site s, int axis, vreal h, vreal cross_flow_sum)
{
    vreal sum = NOTHING;
#define ADD_FORCE(term, t) sum += term##_force(s, t, axis, h, cross_flow_sum);
    EACH_FORCE(ADD_FORCE)
    return sum;
}

INLINE vreal rotation_rate(site s)
{
    vreal sum = NOTHING;
#define ADD_ROTATION(term, t) sum += term##_rotation(s, t);
    EACH_ROTATION(ADD_ROTATION)
    return sum;
}

/* The midpoint rule alone makes an inertial circle grow by (f dt)^4 / 8 a step. Shrinking the
   shifted velocity by (f dt)^2 / 8 cancels that. The correction is ours. */
INLINE vreal rotation_correction(site s, int axis)
{
    return 0.125f * s.block->dt * s.block->dt * (rotation_rate(before(s, axis)) * rotation_rate(s));
}

/* hydrostatic_jump, with any pressure on the surface. That has the same depth as the surface's own
   slope, so the two balance exactly over any bottom. */
INLINE vreal pressure_jump(site s, int axis, face f)
{
    vreal climb = NOTHING;
#define ADD_PRESSURE_HEAD(term, t) climb += term##_head(s, t) - term##_head(before(s, axis), t);
    EACH_PRESSURE_HEAD(ADD_PRESSURE_HEAD)
    return HAS_PRESSURE_HEAD ? hydrostatic_jump(f) + 2 * f.depth_sum * climb : hydrostatic_jump(f);
}

/* Twice the stress along an axis, through a cell's centre and through a corner, weighed as fluxes
   are. */
INLINE vreal centre_stress(site s, int axis, bool shifted)
{
    vreal sum = NOTHING;
    s = at_moment(s, shifted ? MIDWAY : AT_START);
#define ADD_TENSION(term, t) sum += term##_tension(s, t, shifted);
    EACH_STRESS(ADD_TENSION)
    return axis == X ? 2 * sum : -2 * cell_metric_factor(s, Y) * sum;
}

INLINE vreal corner_stress(site s, int axis, bool shifted)
{
    vreal sum = NOTHING;
    s = at_moment(s, shifted ? MIDWAY : AT_START);
#define ADD_SHEAR(term, t) sum += term##_shear(s, t, shifted);
    EACH_STRESS(ADD_SHEAR)
    return 2 * face_metric_factor(s, across(axis)) * sum;
}

/* Twice the force of the old state's stress on a face's dual cell. */
INLINE vreal viscous_force(site s, int axis)
{
    const site low = before(s, axis);
    vreal along =
        inv_dual_area(s, axis) * (centre_stress(s, axis, false) - centre_stress(low, axis, false));
    if (SPHERE && axis == Y) {
        along += dual_mean(s, Y, curvature(low) * centre_stress(low, X, false),
                           curvature(s) * centre_stress(s, X, false));
    }
    return DIMENSIONS == 2
               ? along + inv_corner_gap(s, axis) *
                             corner_rise(s, axis, corner_stress(s, axis, false),
                                         corner_stress(after(s, across(axis)), axis, false))
               : along;
}

/* Whether the term whose first slot is `which` wets the cell, or with -1 whether any does. */
INLINE vmask is_wetted(site s, int which)
{
    vmask any = 0;
#define ADD_WETTING(term, t) any |= which == (t) || which < 0 ? term##_wets(s, t) : (vmask)0;
    EACH_WET(ADD_WETTING)
    return any;
}

INLINE vreal rate_of_terms(site s)
{
    vreal sum = NOTHING;
#define ADD_RATE(term, t) sum += term##_rate(s, t);
    EACH_RATE(ADD_RATE)
    vreal most = 0;
#define TAKE_OWN_RATE(n, t) most = greater(most, diffusivity_rate(s, t));
    EACH_DIFFUSING_TRACER(TAKE_OWN_RATE)
    return DIFFUSING_TRACERS ? sum + most : sum;
}
