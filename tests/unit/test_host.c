/* Host code that needs no device. */
#include "case/term_table.h"
#include "data/raster/resample.h"
#include "grid/timeline.h"
#include "run/schedule.h"
#include "testing.h"

#include <math.h>
#include <string.h>

static void blocks_tile_any_grid(void)
{
    const int sides[SIDES] = {SIDE_PERIODIC, SIDE_PERIODIC};
    uint64_t seed = 1;
    for (int round = 0; round < 500; round++) {
        const grid_spec grid = {.axes = {{.cells = (size_t)random_between(&seed, 1, 40)},
                                         {.cells = (size_t)random_between(&seed, 1, 40)}}};
        const int processes = (int)random_between(&seed, 1, 30);
        const partition split = split_grid(&grid, STEP_REACH, processes);
        unsigned char owners[40][40] = {0};
        size_t covered = 0;
        for (int rank = 0; rank < block_count(&split); rank++) {
            const cell_block b = block_of(&split, rank);
            CU_ASSERT((split.blocks[X] == 1 || b.size[X] >= STEP_REACH) &&
                      (split.blocks[Y] == 1 || b.size[Y] >= STEP_REACH));
            for (size_t n = 0; n < b.size[X] * b.size[Y]; n++) {
                covered += owners[b.first[Y] + n / b.size[X]][b.first[X] + n % b.size[X]]++ == 0
                               ? 1
                               : 9999;
            }
            const int east = neighbour_of(&split, rank, (int[AXES]){1, 0}, sides);
            CU_ASSERT(east < 0 || neighbour_of(&split, east, (int[AXES]){-1, 0}, sides) == rank);
        }
        CU_ASSERT(covered == grid_cells(&grid) && block_count(&split) <= processes);
    }
}

/* Bilinear interpolation, and averaging over whole pixels, both reproduce a plane. */
static void resampling_reproduces_a_plane(void)
{
    enum { SIDE = 20 };
    double values[SIDE * SIDE];
    const raster r = {.axes = {{SIDE, 100, 140, NULL}, {SIDE, -10, 0, NULL}},
                      .format = &memory_format,
                      .details = values,
                      .packing = NO_CONVERSION};
    for (size_t n = 0; n < COUNT_OF(values); n++) {
        values[n] = 3 * axis_centre(&r.axes[X], n % SIDE) - 7 * axis_centre(&r.axes[Y], n / SIDE);
    }
    const raster_window window = {{0, 0}, {SIDE, SIDE}};
    failure why = {0};
    pixels *const p = pixels_open(&r, (pixel_request){window, window, SIZE_MAX, false}, &why);
    uint64_t seed = 1;
    for (int round = 0; round < 500; round++) {
        const double centre[AXES] = {random_between(&seed, 110, 130),
                                     random_between(&seed, -7, -3)};
        const double across =
            round % 2 ? random_between(&seed, 0.01, 1) : floor(random_between(&seed, 1, 6));
        const box_mean mean =
            resample_box(&r, p, centre, (double[AXES]){2 * across, 0.5 * across}, &why);
        CU_ASSERT(mean.complete);
        CHECK_AT_MOST(fabs(mean.known - (3 * centre[X] - 7 * centre[Y])), 1e-11);
    }
    pixels_close(p);
}

static void output_times_are_as_written(void)
{
    const case_spec spec = {.end = 1, .output.every = 0.05};
    double time = 0;
    for (int k = 1; k <= 20; k++) {
        time = next_output_time(&spec, time, (bool[MAX_LEVELS]){0});
        CU_ASSERT(time == k / 20.0);
    }
    const case_spec listed = {.end = 1,
                              .output = {.times = (const double[]){0, 0.3, 2}, .time_count = 3}};
    CU_ASSERT(next_output_time(&listed, 0, (bool[MAX_LEVELS]){0}) == 0.3 &&
              next_output_time(&listed, 0.3, (bool[MAX_LEVELS]){0}) == 1);
}

static int choice(const catalogue *found, const char *wish, bool fp64, int turn, failure *why)
{
    device_info chosen;
    *why = (failure){0};
    return choose_device(found, wish, fp64, turn, &chosen, why) ? chosen.number : -1;
}

/* With repeated times, cycles and even samples, at times that lie on knots as well as between. */
static void knots_bracket_any_time(void)
{
    uint64_t seed = 2;
    for (int round = 0; round < 3000; round++) {
        double times[9] = {random_between(&seed, -1e9, 1e9)};
        timeline line = {.times = times, .count = (size_t)random_between(&seed, 1, 9)};
        for (size_t n = 1; n < line.count; n++) {
            times[n] = times[n - 1] + fmax(random_between(&seed, -20, 100), 0);
        }
        const double span = times[line.count - 1] - times[0];
        line.cycle = round % 3 == 1 ? span + random_between(&seed, 0.1, 50) : 0;
        line.every = round % 3 == 2 ? random_between(&seed, 0.1, 50) : 0;
        const double between = times[0] + random_between(&seed, -900, 900);
        const double on = knot_time(&line, knot_before(&line, between));
        const double time = round % 2 && isfinite(on) ? on : between;
        const long long knot = knot_before(&line, time);
        CU_ASSERT(knot_time(&line, knot) <= time && time < knot_time(&line, knot + 1));
        CU_ASSERT(share_past(&line, knot, time) >= 0 && share_past(&line, knot, time) < 1);
        CU_ASSERT(knot_row(&line, knot) < line.count);
        if (line.cycle > 0) {
            const double shift = knot_time(&line, knot) - times[knot_row(&line, knot)];
            CU_ASSERT_DOUBLE_EQUAL(remainder(shift, line.cycle), 0, 1e-6);
        }
    }
}

static void the_best_device_for_the_precision_is_chosen(void)
{
    static catalogue found = {.count = 2,
                              .devices = {{.number = 0, .has_fp64 = true, .memory = 9},
                                          {.number = 1, .is_gpu = true, .shares_host_memory = true},
                                          {.number = 2, .is_gpu = true, .has_fp64 = true},
                                          {.number = 3, .is_gpu = true, .has_fp64 = true}}};
    failure why;
    CU_ASSERT_EQUAL(choice(&found, NULL, false, 0, &why), 1);
    CU_ASSERT_EQUAL(choice(&found, NULL, true, 0, &why), 0);
    CU_ASSERT_EQUAL(choice(&found, "gpu", true, 0, &why), -1);
    CU_ASSERT(why.status == RIPA_NO_DEVICE && strstr(why.message, "fp64") &&
              strstr(why.message, "precision=single"));
    found.count = 4;
    CU_ASSERT_EQUAL(choice(&found, "cpu", true, 1, &why), 0);
    for (int turn = 0; turn < 4; turn++) {
        CU_ASSERT_EQUAL(choice(&found, NULL, true, turn, &why), 2 + turn % 2);
        CU_ASSERT_EQUAL(choice(&found, "3", true, turn, &why), 3);
    }
}

static void no_accelerator_or_old_device_is_the_default(void)
{
    static catalogue found = {.count = 3,
                              .devices = {{.number = 0, .is_gpu = true, .is_accelerator = true},
                                          {.number = 1, .is_gpu = true, .is_too_old = true},
                                          {.number = 2}}};
    failure why;
    CU_ASSERT_EQUAL(choice(&found, NULL, false, 0, &why), 2);
    CU_ASSERT_EQUAL(choice(&found, "gpu", false, 0, &why), -1);
    CU_ASSERT_EQUAL(choice(&found, "0", false, 0, &why), 0);
    CU_ASSERT(choice(&found, "1", false, 0, &why) == -1 && strstr(why.message, "OpenCL 1.2"));
}

static void a_lack_of_resources_is_not_blamed_on_memory_alone(void)
{
    static device d;
    CU_ASSERT_FALSE(device_check(&d, CL_OUT_OF_RESOURCES, "stepping"));
    CU_ASSERT(strstr(d.trouble.message, "watchdog") && !strstr(d.trouble.message, "out of memory"));
}

static void each_shared_input_is_in_the_table_once(void)
{
    for (int n = 0; n < SHARED_INPUTS; n++) {
        const char *const symbol = shared_input_symbols[n];
        int found = 0;
        for (const term_kind *kind = term_kinds; kind < term_kinds + TERM_KINDS; kind++) {
            for (const term_input *input = kind->inputs; input->symbol; input++) {
                found += symbol && strcmp(input->symbol, symbol) == 0;
            }
        }
        CU_ASSERT_EQUAL(found, 1);
    }
}

static void a_missing_kernel_file_is_named(void)
{
    const team alone = TEAM_OF_ONE;
    case_spec spec = {0};
    failure why = {0};
    CU_ASSERT_FATAL(
        case_from_string(&spec,
                         "{\"grid\": {\"x\": [0, 1], \"nx\": 9}, \"initial\": {\"h\": 1}, "
                         "\"physics\": {\"manning\": 0.1}, \"time\": {\"end\": 1}}",
                         &why));
    spec.physics.terms[0].name = "maning";
    CU_ASSERT_PTR_NULL(solver_create(&spec, &alone, (solver_options){.device = "cpu"}, &why));
    CU_ASSERT_PTR_NOT_NULL(strstr(why.message, "no file kernels/terms/maning.cl"));
    case_free(&spec);
}

CU_TestInfo host_tests[] = {TEST(blocks_tile_any_grid),
                            TEST(a_missing_kernel_file_is_named),
                            TEST(each_shared_input_is_in_the_table_once),
                            TEST(resampling_reproduces_a_plane),
                            TEST(output_times_are_as_written),
                            TEST(knots_bracket_any_time),
                            TEST(the_best_device_for_the_precision_is_chosen),
                            TEST(no_accelerator_or_old_device_is_the_default),
                            TEST(a_lack_of_resources_is_not_blamed_on_memory_alone),
                            CU_TEST_INFO_NULL};
