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

/* A Riemann problem: water of depth 2 and theta 2 meets water of 1 and 1. A rarefaction runs left
   and a bore right, and between them the velocity and theta h^2 are the same on both sides of a
   contact. */
static water dam_break(double x, double y, double t)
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
static water thacker_bowl(double x, double y, double t)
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

static water quiet_sea(double x, double y, double t)
{
    (void)x;
    (void)y;
    (void)t;
    return (water){1, 1.44, 0, 0};
}

/* A low wave that comes in through one side of that sea, and leaves through the other. */
static water passing_wave(double x, double y, double t)
{
    (void)y;
    const double c = 1.2;
    const double height = 1e-3 * sin(3 * (t - x / c));
    return (water){1 + height, c * c, c * height, 0};
}

/* Each line of the section flows at Manning's speed for its depth, if it gets its share. */
static water uniform_river(double x, double y, double t)
{
    (void)x;
    (void)t;
    const double h = pow(0.5 + y, 0.6);
    return (water){h, 1, sqrt(0.0025) / 0.1 * pow(h, 2.0 / 3), 0};
}

/* The same in ditches 1 deep, which take up half of each cell. */
static water uniform_ditches(double x, double y, double t)
{
    (void)x;
    (void)y;
    (void)t;
    return (water){0.5, 1, sqrt(0.0025) / 0.1, 0};
}

/* A shear flow, under a wind whose pattern travels across it. */
static water shear_flow(double x, double y, double t)
{
    (void)x;
    return (water){1, 1, 0.1 * (sin(2 * y) - sin(2 * y - t)), 0};
}

/* Case 2 of Williamson and others (1992): a solid rotation, which its slope balances. */
static water zonal_flow(double lon, double lat, double t)
{
    (void)lon;
    (void)t;
    const double north = lat * M_PI / 180;
    return (water){1 - 0.22 * pow(sin(north), 2), 1, 0.2 * cos(north), 0};
}

/* The errors allowed are a cell's width at a jump, and about the square of that width, or of the
   step, where the solution is smooth. A sea at rest may not move at all. */
const test_case test_cases[TEST_CASES] = {
    {"steady state",
     "'grid': {'x': [0, 3], 'nx': 301, 'y': [0, 1], 'ny': 141}, 'time': {'end': 0.5},"
     "'bottom': '0.4*sin(5*x)*cos(7*y) + 0.1*sin(900*x*y)', 'initial': {'h': 1, 'theta': "
     "'exp(-2*b)'}",
     held_layer,
     {{ERROR_OF_H, 0, 64}, {ERROR_OF_THETA, 0, 64}, {GREATEST_SPEED, 0, 256}, {LOST_MASS, 0, 16}},
     false},
    {"dam break",
     "'grid': {'x': [-1, 1], 'nx': 402, 'y': [0, 1], 'ny': 141}, 'time': {'end': 0.4},"
     "'initial': {'h': 'x < 0 ? 2 : 1', 'theta': 'x < 0 ? 2 : 1'}",
     dam_break,
     {{ERROR_OF_H, 0.005, 0},
      {ERROR_OF_THETA, 0.005, 0},
      {ERROR_OF_FLOW, 0.005, 0},
      {THETA_OUT_OF_RANGE, 0, 16},
      {LOST_MASS, 0, 16},
      {LOST_HEAT, 0, 16}},
     false},
    {"shore",
     "'grid': {'x': [-2, 2], 'nx': 301, 'y': [-2, 2], 'ny': 281}, 'time': {'end': 3},"
     "'bottom': '0.5*(x^2 + y^2 - 1)', 'initial': {'surface': '0.5*x - 0.125', 'v': 0.5}",
     thacker_bowl,
     {{ERROR_OF_H, 2e-4, 0}, {LOST_MASS, 0, 16}},
     false},
    {"forced flow",
     "'grid': {'x': [0, 6], 'nx': 301, 'y': [0, 3], 'ny': 141}, 'time': {'end': 2},"
     "'boundary': 'periodic', 'initial': {'h': 2}, 'physics': {'coriolis': 2, 'linear_drag': 0.5,"
     "'wind_stress': {'x': '0.1*t', 'y': 0}, 'relaxation': {'theta': 1.5, 'time': 2}}",
     driven_sea,
     {{ERROR_OF_FLOW, 2e-6, 0}, {ERROR_OF_THETA, 0, 100}, {LOST_MASS, 0, 2}},
     false},
    {"open sea",
     "'grid': {'x': [0, 3], 'nx': 301, 'y': [0, 1], 'ny': 141}, 'time': {'end': 0.5},"
     "'bottom': -1, 'initial': {'surface': 0, 'theta': 1.44}, 'boundary': {'west': 'open', 'east': "
     "'open', 'south': {'type': 'level', 'value': 0}, 'north': {'type': 'wave', 'value': 0}}",
     quiet_sea,
     {{ERROR_OF_H, 1e-30, 0}, {GREATEST_SPEED, 1e-30, 0}},
     false},
    {"passing wave",
     "'grid': {'x': [0, 3], 'nx': 301, 'y': [0, 3], 'ny': 141}, 'time': {'end': 4},"
     "'bottom': -1, 'initial': {'surface': 0, 'theta': 1.44}, 'boundary': {'west': {'type': "
     "'wave', 'value': '1e-3*sin(3*t)'}, 'east': 'open'}",
     passing_wave,
     {{ERROR_OF_H, 1e-5, 0}, {ERROR_OF_FLOW, 1e-5, 0}},
     true},
    {"river",
     "'grid': {'x': [0, 6], 'nx': 151, 'y': [0, 1], 'ny': 141}, 'time': {'end': 2},"
     "'bottom': '-0.0025*x - (0.5 + y)^0.6', 'initial': {'surface': '-0.0025*x', 'u': '0.5*(0.5 + "
     "y)^0.4'}, 'physics': {'manning': 0.1}, 'boundary': {'west': {'type': 'discharge', 'total': "
     "0.5}, 'east': {'type': 'outflow', 'slope': 0.0025}}",
     uniform_river,
     {{ERROR_OF_H, 1e-7, 16}, {ERROR_OF_FLOW, 1e-7, 16}},
     true},
    {"subgrid",
     "'grid': {'x': [0, 6], 'nx': 151, 'y': [0, 1], 'ny': 141, 'subgrid': 4}, 'time': {'end': 2},"
     "'bottom': '-0.0025*x + (sin(282*pi*y) > 0 ? -1 : 1)', 'initial': {'surface': '-0.0025*x', "
     "'u': "
     "0.5}, 'physics': {'manning': 0.1}, 'boundary': {'west': {'type': 'discharge', 'total': "
     "0.25}, 'east': {'type': 'outflow', 'slope': 0.0025}}",
     uniform_ditches,
     {{ERROR_OF_H, 2e-5, 0}, {ERROR_OF_FLOW, 2e-5, 0}},
     true},
    {"field in time",
     "'grid': {'x': [0, 6], 'nx': 301, 'y': [0, 3], 'ny': 141}, 'time': {'end': 2},"
     "'boundary': {'west': 'periodic', 'east': 'periodic'}, 'initial': {'h': 1}, 'physics': "
     "{'wind_stress': {'x': {'formula': '0.1*cos(2*y - t)', 'every': 0.05}, 'y': 0}}",
     shear_flow,
     {{ERROR_OF_FLOW, 4e-5, 0}, {LOST_MASS, 0, 2}},
     false},
    {"sphere",
     "'grid': {'geometry': 'sphere', 'radius': 1, 'lon': [0, 360], 'nx': 301, 'lat': [-60, 60], "
     "'ny': 141}, 'time': {'end': 2}, 'physics': {'rotation': 1}, 'initial': {'h': '1 - "
     "0.22*sin(lat*pi/180)^2', 'u': '0.2*cos(lat*pi/180)'}",
     zonal_flow,
     {{ERROR_OF_H, 1e-5, 0}, {ERROR_OF_FLOW, 1e-5, 0}, {LOST_MASS, 0, 16}},
     false},
};
