/* The paper's schemes against their formulas, and the theorem's promises on random data. */
#include "reference.h"
#include "testing.h"

#include <math.h>

static const char *const schemes[] = {"centred", "upwind"};

static void copy_out(trial *t, ripa_field which, double *places)
{
    const double *const values = trial_get(t, which);
    const size_t width = field_width(&t->spec.grid, which);
    for (size_t n = 0; n < trial_count(t, which); n++) {
        places[n / width * (NX + 1) + n % width] = values[n];
    }
}

static reference reference_of(trial *t)
{
    const case_spec *const spec = &t->spec;
    reference r = {.upwind = spec->scheme == SCHEME_UPWIND,
                   .g = spec->gravity,
                   .alpha = spec->alpha,
                   .beta = spec->beta,
                   .gamma = spec->gamma};
    copy_out(t, RIPA_DEPTH, r.h);
    copy_out(t, RIPA_THETA, r.q);
    copy_out(t, RIPA_BOTTOM, r.b);
    copy_out(t, RIPA_U_FACE, r.u[X]);
    copy_out(t, RIPA_V_FACE, r.u[Y]);
    for (size_t k = 0; k < PLACES; k++) {
        r.q[k] *= r.h[k];
        r.width[X][k] = axis_width(&spec->grid.axes[X], k % (NX + 1) % NX);
        r.width[Y][k] = axis_width(&spec->grid.axes[Y], k / (NX + 1) % NY);
    }
    return r;
}

/* How far h, theta, the bottom and the velocity vary. */
typedef struct {
    double h, theta, b, u;
} spread;

static void randomise(trial *t, uint64_t seed, spread s)
{
    trial_randomise(t, RIPA_BOTTOM, seed, -s.b, s.b);
    trial_randomise(t, RIPA_DEPTH, seed, 1 - s.h, 1 + s.h);
    trial_randomise(t, RIPA_THETA, seed, 1.7 - s.theta, 1.7 + s.theta);
    trial_randomise(t, RIPA_U_FACE, seed, -s.u, s.u);
    trial_randomise(t, RIPA_V_FACE, seed, -s.u, s.u);
}

static void follow_reference(trial *t, int steps)
{
    reference expected = reference_of(t);
    for (int step = 0; step < steps; step++) {
        const double dt = reference_dt(&expected);
        CHECK_AT_MOST(fabs(solver_next_dt(t->solver) / dt - 1), 1e-12);
        CHECK_AT_MOST(reference_step(&expected, dt), 1e-14);
        trial_step(t);
        const reference found = reference_of(t);
        CHECK_AT_MOST(largest_difference(found.h, expected.h, PLACES), 1e-13);
        CHECK_AT_MOST(largest_difference(found.q, expected.q, PLACES), 1e-13);
        CHECK_AT_MOST(largest_difference(found.u[X], expected.u[X], PLACES), 1e-13);
        CHECK_AT_MOST(largest_difference(found.u[Y], expected.u[Y], PLACES), 1e-13);
    }
}

/* Between them, the parameters and the data let each of the four bounds set the step. */
static void kernels_follow_the_formulas(void)
{
    static const struct {
        double g, alpha, beta, gamma;
    } parameters[] = {{1, 1, 1, 3},
                      {9.81, 4.906, 1, 3},
                      {1, 1, 0.5001, 3},
                      {0.1, 1, 1, 2.501},
                      {9.81, 9.81, 1, 2.501}};
    for (size_t n = 0; n < 2 * COUNT_OF(parameters); n++) {
        trial *const t =
            trial_open(SHAPE_CPU,
                       "{'grid': {%s}, 'gravity': %g, 'initial': {'h': 1}, 'time': {'end': 1}, "
                       "'scheme': {'name': '%s', 'alpha': %g, 'beta': %g, 'gamma': %g}}",
                       random_grid(n, NX, NY), parameters[n / 2].g, schemes[n % 2],
                       parameters[n / 2].alpha, parameters[n / 2].beta, parameters[n / 2].gamma);
        randomise(t, n, (spread){0.5, 1, 0.3, 1});
        follow_reference(t, 5);
        randomise(t, n, (spread){0.01, 0.01, 0.01, 0.01});
        follow_reference(t, 5);
        /* The equalities of the face values, which the first step destroys. */
        const spread equalities[] = {{0, 1, 0.3, 1}, {0, 0.03, 0.3, 1}, {0.5, 0, 0.3, 1}};
        for (size_t k = 0; k < COUNT_OF(equalities); k++) {
            randomise(t, n, equalities[k]);
            follow_reference(t, 1);
        }
        trial_close(t);
    }
}

static void random_data_keep_sums_signs_and_energy(void)
{
    for (size_t n = 0; n < 8; n++) {
        trial *const t = trial_open(SHAPE_CPU,
                                    "{'grid': {%s}, 'gravity': %g, 'initial': {'h': 1}, 'time': "
                                    "{'end': 1}, 'scheme': {'name': '%s'}, 'boundary': '%s'}",
                                    random_grid(n, 23, 9), n / 2 % 2 ? 9.81 : 1, schemes[n % 2],
                                    n / 4 ? "periodic" : "wall");
        randomise(t, n, (spread){0.6, 0.8, 0.3, 1});
        const ripa_diagnostics start = trial_diagnose(t);
        ripa_diagnostics last = start;
        for (int step = 0; step < 150; step++) {
            trial_step(t);
            const ripa_diagnostics now = trial_diagnose(t);
            CU_ASSERT(now.step == step + 1 && now.h_min > 0 && now.theta_min > 0);
            CU_ASSERT(t->spec.scheme != SCHEME_CENTRED || now.energy <= last.energy);
            last = now;
        }
        CHECK_AT_MOST(fabs(last.mass / start.mass - 1), 1e-14);
        CHECK_AT_MOST(fabs(last.heat / start.heat - 1), 1e-14);
        trial_close(t);
    }
}

CU_TestInfo paper_tests[] = {TEST(kernels_follow_the_formulas),
                             TEST(random_data_keep_sums_signs_and_energy), CU_TEST_INFO_NULL};
