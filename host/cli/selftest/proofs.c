/* The cases, and their exact solutions. Each grid spans several tiles, and ends within one. */
#include "cli/selftest/selftest.h"

#include <complex.h>
#include <math.h>

/* A layer of one depth, whose theta holds it still over a bottom that is rough from cell to cell.
   A lake at rest would prove less, since a step may skip it. */
static water held_layer(double x, double y, double t)
{
    (void)t;
    return (water){1, exp(-0.8 * sin(5 * x) * cos(7 * y) - 0.2 * sin(900 * x * y)), 0, 0};
}

/* Water of depth 2 and theta 2 meets water of 1 and 1. A fan runs left and a bore right, and
   between them the velocity and theta h^2 are the same on both sides of a contact. */
static water broken_dam(double x, double y, double t)
{
    (void)y;
    const double c_left = 2;
    double behind_bore = 1;
    double u = 0;
    for (int halving = 0; halving < 50; halving++) {
        const double h = behind_bore + ldexp(1, -halving);
        const double bore_u = (h - 1) * sqrt((h + 1) / (2 * h));
        if (bore_u < 2 * (c_left - sqrt(sqrt(2) * h))) {
            behind_bore = h;
            u = bore_u;
        }
    }
    const double speed = x / t;
    if (speed > u) {
        return speed < u * behind_bore / (behind_bore - 1) ? (water){behind_bore, 1, u, 0}
                                                           : (water){1, 1, 0, 0};
    }
    const double flow = fmin(fmax(2 * (c_left + speed) / 3, 0), u);
    return (water){pow(c_left - flow / 2, 2) / 2, 2, flow, 0};
}

/* Thacker (1981): a plane surface that circles in a paraboloid, here with omega = 1. */
static water circling_lake(double x, double y, double t)
{
    const double h = 0.5 * (1 - pow(x - 0.5 * cos(t), 2) - pow(y - 0.5 * sin(t), 2));
    return h > 0 ? (water){h, 1, -0.5 * sin(t), 0.5 * cos(t)} : (water){0, 1, 0, 0};
}

/* With w = u + i v: w' = -(r + i f) w + tau t / h, while theta relaxes. */
static water driven_sea(double x, double y, double t)
{
    (void)x;
    (void)y;
    const double complex k = 0.5 + 2 * I;
    const double complex w = 0.1 / 2 * (t / k - (1 - cexp(-k * t)) / (k * k));
    return (water){2, 1.5 - 0.5 * exp(-t / 2), creal(w), cimag(w)};
}

/* The errors allowed are a cell's width at a jump, and about the square of that width, or of the
   step, where the solution is smooth. */
const proof proofs[PROOFS] = {
    {"steady state",
     "'grid': {'x': [0, 3], 'nx': 301, 'y': [0, 1], 'ny': 141}, 'time': {'end': 0.5},"
     "'bottom': '0.4*sin(5*x)*cos(7*y) + 0.1*sin(900*x*y)', 'initial': {'h': 1, 'theta': "
     "'exp(-2*b)'}",
     held_layer,
     {{ERROR_OF_H, 0, 64}, {ERROR_OF_THETA, 0, 64}, {GREATEST_SPEED, 0, 256}, {LOST_MASS, 0, 16}}},
    {"dam break",
     "'grid': {'x': [-1, 1], 'nx': 402, 'y': [0, 1], 'ny': 141}, 'time': {'end': 0.4},"
     "'initial': {'h': 'x < 0 ? 2 : 1', 'theta': 'x < 0 ? 2 : 1'}",
     broken_dam,
     {{ERROR_OF_H, 0.005, 0},
      {ERROR_OF_THETA, 0.005, 0},
      {ERROR_OF_FLOW, 0.005, 0},
      {THETA_OUT_OF_RANGE, 0, 16},
      {LOST_MASS, 0, 16},
      {LOST_HEAT, 0, 16}}},
    {"shore",
     "'grid': {'x': [-2, 2], 'nx': 301, 'y': [-2, 2], 'ny': 281}, 'time': {'end': 3},"
     "'bottom': '0.5*(x^2 + y^2 - 1)', 'initial': {'surface': '0.5*x - 0.125', 'v': 0.5}",
     circling_lake,
     {{ERROR_OF_H, 2e-4, 0}, {LOST_MASS, 0, 16}}},
    {"forced flow",
     "'grid': {'x': [0, 6], 'nx': 301, 'y': [0, 3], 'ny': 141}, 'time': {'end': 2},"
     "'boundary': 'periodic', 'initial': {'h': 2}, 'physics': {'coriolis': 2, 'linear_drag': 0.5,"
     "'wind_stress': {'x': '0.1*t', 'y': 0}, 'relaxation': {'theta': 1.5, 'time': 2}}",
     driven_sea,
     {{ERROR_OF_FLOW, 2e-6, 0}, {ERROR_OF_THETA, 0, 100}, {LOST_MASS, 0, 2}}},
};
