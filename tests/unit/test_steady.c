/* The paper's three steady states, to t = 20. */
#include "testing.h"

#include <math.h>

#define BELL "exp(-(x - 0.5)^2/0.06)/sqrt(2*pi*0.06)"
#define HILL "0.3*sin(5*x)*cos(3*y + 1)"

static const char *const published[] = {
    "'bottom': '0.1 + " BELL "', 'initial': {'h': '8 - b'}",
    "'bottom': 1, 'initial': {'h': '1 + 0.2*" BELL "', 'theta': '1/h^2'}",
    "'bottom': '10 + x*(1 - x)', 'initial': {'h': 1, 'theta': '0.1*exp(-2*b)'}"};

/* With theta = 1.7, q / h is not exactly uniform. */
static const char *const awkward[] = {
    "'bottom': '" HILL "', 'initial': {'surface': 1.1, 'theta': 1.7}",
    "'bottom': 0.3, 'initial': {'h': '1 + " HILL "', 'theta': '1.7/h^2'}",
    "'bottom': '" HILL "', 'initial': {'h': 0.9, 'theta': '1.7*exp(-2*b/h)'}"};

/* The largest L1 error among h, u and theta. */
static double drift(const char *grid, const char *state, const char *scheme)
{
    trial *const t = trial_open(
        SHAPE_CPU,
        "{'grid': {%s}, 'gravity': 1, %s, 'scheme': {'name': '%s'}, 'time': {'end': 20}}", grid,
        state, scheme);
    const grid_axis *const axes = t->spec.grid.axes;
    const ripa_field fields[] = {RIPA_DEPTH, RIPA_THETA, RIPA_U};
    const double *const start[] = {trial_get(t, fields[0]), trial_get(t, fields[1]),
                                   trial_get(t, fields[2])};
    trial_advance(t, 20);
    double worst = 0;
    for (size_t k = 0; k < COUNT_OF(fields); k++) {
        const double *const end = trial_get(t, fields[k]);
        double error = 0;
        for (size_t n = 0; n < trial_count(t, fields[k]); n++) {
            error += fabs(end[n] - start[k][n]) * axis_width(&axes[X], n % axes[X].cells) *
                     axis_width(&axes[Y], n / axes[X].cells);
        }
        worst = fmax(worst, error);
    }
    trial_close(t);
    return worst;
}

static void published_states_hold(void)
{
    for (size_t n = 0; n < COUNT_OF(published); n++) {
        CHECK_AT_MOST(drift("'x': [0, 3], 'nx': 200", published[n], "centred"), 1e-12);
        CHECK_AT_MOST(drift("'x': [0, 3], 'nx': 200", published[n], "upwind"), 1e-12);
        CU_ASSERT(drift("'x': [0, 3], 'nx': 200", published[n], "rusanov") > 1e-3);
    }
    CHECK_AT_MOST(drift("'x': [0, 3], 'nx': 50",
                        "'bottom': '0.1 + " BELL "', 'initial': {'h': '8 - b', 'theta': 1.7}",
                        "upwind"),
                  1e-12);
}

static void states_hold_on_uneven_grids_in_2d(void)
{
    for (size_t n = 0; n < COUNT_OF(awkward); n++) {
        CHECK_AT_MOST(drift(random_grid(n, 9, 7), awkward[n], "centred"), 1e-12);
        CHECK_AT_MOST(drift(random_grid(n, 9, 7), awkward[n], "upwind"), 1e-12);
    }
}

static void two_lakes_of_one_pressure_hold(void)
{
    const char *const lakes =
        "'initial': {'h': 'x^2 + y^2 < 0.25 ? 3 : 2', 'theta': 'x^2 + y^2 < 0.25 ? 4/3 : 3'}";
    CHECK_AT_MOST(drift(random_grid(0, 6, 6), lakes, "centred"), 1e-12);
}

CU_TestInfo steady_tests[] = {TEST(published_states_hold), TEST(states_hold_on_uneven_grids_in_2d),
                              TEST(two_lakes_of_one_pressure_hold), CU_TEST_INFO_NULL};
