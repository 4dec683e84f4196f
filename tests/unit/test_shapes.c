/* The two launch shapes agree, on grids that end in the middle of tiles and of vectors. */
#include "testing.h"

#include "solver/parts.h"

#include <math.h>
#include <stdio.h>

static trial *run_random(shape_kind shape, const char *grid, const char *keys)
{
    trial *const t = trial_open(shape,
                                "{'grid': {%s}, 'bottom': 'x', 'initial': {'h': 1, 'theta': '1 + "
                                "x'}, 'time': {'end': 1}, %s}",
                                grid, keys);
    trial_randomise(t, RIPA_BOTTOM, 1, -0.3, 0.3);
    /* For muscl, about a third of the cells are dry. */
    trial_randomise(t, RIPA_SURFACE, 1, t->spec.scheme == SCHEME_MUSCL ? -0.2 : 0.6,
                    t->spec.scheme == SCHEME_MUSCL ? 0.4 : 1.4);
    trial_randomise(t, RIPA_THETA, 1, 1, 2);
    trial_randomise(t, RIPA_U, 1, -0.5, 0.5);
    if (t->spec.grid.dimensions == 2) {
        trial_randomise(t, RIPA_V, 1, -0.5, 0.5);
    }
    trial_advance(t, 3.5 * solver_next_dt(t->solver));
    return t;
}

static void compare(trial *a, trial *b, double tolerance)
{
    CU_ASSERT(a->solver->now.steps >= 3);
    CU_ASSERT_EQUAL(a->solver->now.steps, b->solver->now.steps);
    CHECK_AT_MOST(fabs(solver_next_dt(a->solver) / solver_next_dt(b->solver) - 1), tolerance);
    for (ripa_field which = RIPA_DEPTH; which <= (a->spec.grid.dimensions == 2 ? RIPA_V : RIPA_U);
         which++) {
        CHECK_AT_MOST(
            largest_difference(trial_get(a, which), trial_get(b, which), trial_count(a, which)),
            tolerance);
    }
    trial_close(a);
    trial_close(b);
}

static void compare_shapes(size_t nx, size_t ny, const char *keys)
{
    const char *const grid = random_grid(nx, nx, ny);
    compare(run_random(SHAPE_CPU, grid, keys), run_random(SHAPE_GPU, grid, keys), 1e-11);
}

static void paper_schemes_agree(void)
{
    compare_shapes(301, 71, "'scheme': {'name': 'centred'}");
    compare_shapes(301, 71, "'scheme': {'name': 'upwind'}");
    compare_shapes(3, 2, "'scheme': {'name': 'upwind'}, 'boundary': 'periodic'");
    compare_shapes(301, 71, "'scheme': {'name': 'rusanov'}, 'boundary': 'periodic'");
}

static void muscl_agrees(void)
{
    const char *const physics =
        "'physics': {'coriolis': 3, 'manning': '0.05*x', 'wind_stress': {'x': 'y*cos(t)'}, "
        "'relaxation': {'theta': '1 + y', 'time': 0.1}}, 'boundary': {'west': 'open', 'north': "
        "{'type': 'level', 'value': 0.2}}";
    compare_shapes(301, 71, physics);
    compare_shapes(1, 17, physics);
    compare_shapes(1100, 0, "'boundary': 'periodic'");
}

static void single_precision_follows_double(void)
{
    const char *const grid = random_grid(1, 301, 71);
    compare(run_random(SHAPE_CPU, grid, "'scheme': {'name': 'centred'}"),
            run_random(SHAPE_CPU, grid, "'scheme': {'name': 'centred'}, 'precision': 'single'"),
            1e-4);
    compare(run_random(SHAPE_CPU, grid, "'precision': 'single'"),
            run_random(SHAPE_GPU, grid, "'precision': 'single'"), 1e-3);
}

/* Restarting wakes every tile, and a tile sleeps again only after two steps. */
static void skipping_dry_tiles_changes_nothing(void)
{
    const char *const grid = random_grid(1, 420, 70);
    const char *const keys = "'bottom': '0.01*x + 0.02*y', 'initial': {'h': 'x < 0.25 && y < 0.1 ? "
                             "0.5 : 0'}, 'time': {'end': 1}";
    trial *const skipping = trial_open(SHAPE_CPU, "{'grid': {%s}, %s}", grid, keys);
    trial *const awake = trial_open(SHAPE_CPU, "{'grid': {%s}, %s}", grid, keys);
    failure why = {0};
    for (int step = 0; step < 600; step++) {
        trial_step(skipping);
        trial_step(awake);
        CU_ASSERT(solver_restart(awake->solver, awake->solver->now, &why));
    }
    /* The flood has woken tiles in both directions. */
    CU_ASSERT(trial_get(awake, RIPA_DEPTH)[5 * 420 + 270] > 1e-6);
    CU_ASSERT(trial_get(awake, RIPA_DEPTH)[40 * 420 + 5] > 1e-6);
    compare(skipping, awake, 0);
}

/* A speed that is lost in every sum makes a twin whose water is nowhere still. */
static void skipping_still_water_changes_nothing(void)
{
    const char *const grid = random_grid(2, 300, 150);
    const char *const keys =
        "'bottom': '0.3*sin(9*x)*cos(7*y)', 'time': {'end': 1}, 'initial': {'surface': '(x - "
        "0.4)^2 + (y - 0.6)^2 < 0.001 ? 1.5 : 1', 'theta': 1.7, 'u': ";
    trial *const skipping = trial_open(SHAPE_CPU, "{'grid': {%s}, %s 0}}", grid, keys);
    trial *const stirred = trial_open(SHAPE_CPU, "{'grid': {%s}, %s 1e-100}}", grid, keys);
    trial_advance(skipping, 0.03);
    trial_advance(stirred, 0.03);
    CHECK_AT_MOST(fabs(trial_get(skipping, RIPA_U)[1]), 0);
    CU_ASSERT(trial_get(stirred, RIPA_U)[290] != 0);
    compare(skipping, stirred, 1e-14);
}

/* Two drops in a lake with islands, at seeded places, which the library may add to later. */
static trial *drop_in_lake(tiling tiles, uint64_t seed, const char *theta, const char *rest)
{
    double at[4];
    for (size_t n = 0; n < COUNT_OF(at); n++) {
        at[n] = random_between(&seed, 0, n % 2 ? 1 : 2);
    }
    return trial_open_tiled(
        tiles,
        "{'grid': {'x': [0, 2], 'nx': %d, 'y': [0, 1], 'ny': 90}, 'time': {'end': 1}, 'bottom': "
        "'0.7*sin(5*x)*cos(7*y) + 0.1*sin(900*x*y) - 0.5', 'initial': {'theta': '%s', 'surface': "
        "'min((x - %g)^2 + (y - %g)^2, (x - %g)^2 + (y - %g)^2) < 0.004 ? 0.4 : 0'%s}",
        (int)random_between(&seed, 150, 290), theta, at[0], at[1], at[2], at[3], rest);
}

static void advance_and_compare(trial *a, trial *b, double time, double tolerance)
{
    trial_advance(a, time);
    trial_advance(b, time);
    compare(a, b, tolerance);
}

/* Against small tiles, which trim and remember other rows, and against water that is never still.
 */
static void rows_that_rest_change_no_bit(void)
{
    const tiling usual = {.shape = SHAPE_CPU};
    for (uint64_t seed = 1; seed <= 6; seed++) {
        const char *const sides = seed % 2 ? "}, 'boundary': 'periodic'" : "}";
        phrase stirred;
        snprintf(stirred.chars, sizeof stirred.chars, ", 'u': 1e-100%s", sides);
        advance_and_compare(drop_in_lake(usual, seed, "1.7", sides),
                            drop_in_lake((tiling){SHAPE_CPU, 32, 16}, seed, "1.7", sides), 0.15, 0);
        advance_and_compare(drop_in_lake(usual, seed, "1.7", sides),
                            drop_in_lake(usual, seed, "1.7", stirred.chars), 0.15, 1e-70);
    }
}

/* The twin's only other theta is on peaks that stay dry. Both then get the same warm patch. */
static void a_uniform_theta_changes_no_bit_and_can_be_set(void)
{
    const tiling usual = {.shape = SHAPE_CPU};
    trial *const twins[] = {drop_in_lake(usual, 3, "1.7", "}"),
                            drop_in_lake(usual, 3, "b > 0.295 ? 2 : 1.7", "}")};
    CU_ASSERT(!theta_varies(twins[0]->solver) && theta_varies(twins[1]->solver));
    for (size_t n = 0; n < COUNT_OF(twins); n++) {
        trial_advance(twins[n], 0.01);
        trial_randomise(twins[n], RIPA_THETA, 1, 1, 2);
    }
    CU_ASSERT(theta_varies(twins[0]->solver));
    advance_and_compare(twins[0], twins[1], 0.02, 0);
}

static void theta_stays_in_if_anything_can_change_it(void)
{
    static const struct {
        const char *keys;
        bool varies;
    } cases[] = {
        {"\"physics\": {\"rain\": 1e-6, \"manning\": 0.1, \"relaxation\": {\"u\": 0, \"time\": 1}}",
         false},
        {"\"physics\": {\"sources\": [{\"x\": 0.5, \"discharge\": 1}]}, \"boundary\": \"open\"",
         false},
        {"\"physics\": {\"sources\": [{\"x\": 0.5, \"discharge\": 1, \"theta\": 2}]}", true},
        {"\"physics\": {\"rain\": 1e-6, \"rain_theta\": 2}", true},
        {"\"physics\": {\"heating\": 1}", true},
        {"\"physics\": {\"relaxation\": {\"theta\": 2, \"time\": 1}}", true},
        {"\"physics\": {\"entrainment\": {\"depth\": 2, \"theta\": 2, \"time\": 1}}", true},
        {"\"boundary\": {\"west\": {\"type\": \"level\", \"value\": 1, \"theta\": 2}}", true},
        {"\"scheme\": {\"name\": \"upwind\"}", true}};
    for (size_t n = 0; n < COUNT_OF(cases); n++) {
        phrase json;
        snprintf(json.chars, sizeof json.chars,
                 "{\"grid\": {\"x\": [0, 1], \"nx\": 9}, \"initial\": {\"h\": 1}, \"time\": "
                 "{\"end\": 1}, %s}",
                 cases[n].keys);
        case_spec spec = {0};
        failure why = {0};
        CU_ASSERT_FATAL(case_from_string(&spec, json.chars, &why));
        static solver uniform;
        uniform.spec = &spec;
        CU_ASSERT_EQUAL(theta_varies(&uniform), cases[n].varies);
        uniform.spec = NULL;
        case_free(&spec);
    }
}

CU_TestInfo shape_tests[] = {TEST(rows_that_rest_change_no_bit),
                             TEST(a_uniform_theta_changes_no_bit_and_can_be_set),
                             TEST(theta_stays_in_if_anything_can_change_it),
                             TEST(skipping_still_water_changes_nothing),
                             TEST(skipping_dry_tiles_changes_nothing),
                             TEST(paper_schemes_agree),
                             TEST(muscl_agrees),
                             TEST(single_precision_follows_double),
                             CU_TEST_INFO_NULL};
