/* Cases, arrays and whole runs through the public header. */
#include "testing.h"

#include "base/scratch.h"
#include "output/folder.h"

#include <math.h>
#include <string.h>

enum { NX = 23, NY = 17, CELLS = NX * NY };

static const char lake[] =
    "{\"grid\": {\"x\": [0, 23], \"nx\": 23, \"y\": [0, 17], \"ny\": 17}, \"bottom\": {\"array\": "
    "\"b\"}, \"initial\": {\"surface\": \"x/99\"}, \"time\": {\"end\": 4, \"cfl\": 0.8},"
    "\"output\": {\"every\": 1, \"plot\": false}}";

static ripa_case *rough_lake(uint64_t seed, double bottom[CELLS])
{
    ripa_case *made = NULL;
    for (size_t n = 0; n < CELLS; n++) {
        bottom[n] = random_between(&seed, -2, 0.5);
    }
    const ripa_array array = {
        .values = bottom, .rank = 2, .dimensions = (ripa_dimension[]){{.size = NY}, {.size = NX}}};
    CU_ASSERT_EQUAL(ripa_case_from_string(lake, &made), RIPA_OK);
    CU_ASSERT_EQUAL(ripa_case_add_array(made, "b", &array), RIPA_OK);
    return made;
}

typedef struct {
    double time, stop_from;
    int warnings;
} hearing;

static void note_progress(void *context, const ripa_progress *now)
{
    hearing *const h = context;
    CU_ASSERT(now->time >= h->time && now->time <= now->end);
    h->time = now->time;
}

static void note_warning(void *context, const char *message)
{
    ((hearing *)context)->warnings += strstr(message, "time.cfl") != NULL;
}

static int has_heard_enough(void *context)
{
    return ((hearing *)context)->time >= ((hearing *)context)->stop_from;
}

static void a_run_reports_stops_and_resumes_from_what_it_kept(void)
{
    arena scratch = {0};
    double bottom[CELLS];
    const char *const folder = temporary_folder(&scratch, &(failure){0});
    hearing heard = {.stop_from = 2};
    const ripa_callbacks callbacks = {&heard, note_progress, note_warning, has_heard_enough};
    ripa_case *made = rough_lake(1, bottom);
    CU_ASSERT_EQUAL(ripa_run(made, folder, RIPA_START_NEW, "cpu", &callbacks), RIPA_STOPPED);
    CU_ASSERT(heard.time >= 2 && heard.time <= 3 && heard.warnings == 1);
    CU_ASSERT_EQUAL(ripa_run(made, folder, RIPA_START_NEW, "cpu", NULL), RIPA_BAD_INPUT);
    CU_ASSERT_PTR_NOT_NULL(strstr(ripa_last_error(NULL), "already holds a result"));
    ripa_case_destroy(made);

    heard.stop_from = INFINITY;
    CU_ASSERT_EQUAL(ripa_case_from_file(path_in(folder, "case.json").chars, &made), RIPA_OK);
    CU_ASSERT_EQUAL(ripa_case_set(made, "time.end=5"), RIPA_OK);
    CU_ASSERT_EQUAL(ripa_run(made, folder, RIPA_START_RESUME, "cpu", &callbacks), RIPA_OK);
    CU_ASSERT_EQUAL(heard.time, 5);
    ripa_case_destroy(made);
    arena_free(&scratch);
}

/* Each bit of `layout` turns the array one way: east to west, north to south, or x for y. */
static void set_turned(ripa_solver *s, const double *values, unsigned layout)
{
    double places[AXES][NX];
    double turned[CELLS];
    const size_t sizes[AXES] = {NX, NY};
    for (size_t n = 0; n < CELLS; n++) {
        const size_t i = layout & 1 ? NX - 1 - n % NX : n % NX;
        const size_t j = layout & 2 ? NY - 1 - n / NX : n / NX;
        places[X][i] = (double)(n % NX) + 0.5;
        places[Y][j] = floor((double)n / NX) + 0.5;
        turned[layout & 4 ? i * NY + j : j * NX + i] = values[n];
    }
    ripa_dimension dimensions[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        dimensions[layout & 4 ? axis : 1 - axis] = (ripa_dimension){
            .size = sizes[axis], .name = axis == X ? "x" : "y", .coordinates = places[axis]};
    }
    const ripa_array array = {.values = turned, .rank = 2, .dimensions = dimensions};
    CU_ASSERT_EQUAL(ripa_set_array(s, RIPA_BOTTOM, "b", &array), RIPA_OK);
}

static void an_array_in_any_layout_lands_on_its_cells(void)
{
    double bottom[CELLS];
    double found[CELLS];
    ripa_solver *s = NULL;
    ripa_case *const made = rough_lake(2, bottom);
    CU_ASSERT_EQUAL(ripa_create_from_case(made, "cpu", NULL, &s), RIPA_OK);
    ripa_case_destroy(made);
    for (unsigned layout = 0; layout < 8; layout++) {
        CU_ASSERT_EQUAL(ripa_get_field(s, RIPA_BOTTOM, found, CELLS), RIPA_OK);
        CHECK_AT_MOST(largest_difference(found, bottom, CELLS), 0);
        ripa_case_destroy(rough_lake(3 + layout, bottom));
        set_turned(s, bottom, 7 - layout);
    }
    ripa_destroy(s);
}

static void wrong_arguments_are_refused(void)
{
    double values[CELLS];
    char path[8];
    ripa_description found;
    ripa_case *const made = rough_lake(4, values);
    const ripa_dimension twins[] = {{.size = 2, .name = "x"}, {.size = 2, .name = "x"}};
    const ripa_status answers[] = {
        ripa_case_add_array(made, "../b", &(ripa_array){values, 1, twins, NULL, NULL}),
        ripa_case_add_array(made, "b", &(ripa_array){values, 2, twins, NULL, NULL}),
        ripa_case_add_array(made, "b", &(ripa_array){values, 9, twins, NULL, NULL}),
        ripa_case_add_array(made, "b", &(ripa_array){NULL, 1, twins, NULL, NULL}),
        ripa_case_add_array(NULL, "b", NULL),
        ripa_case_get_coordinate(made, "x", RIPA_U_FACE, values, CELLS),
        ripa_case_get_coordinate(made, "lat", RIPA_DEPTH, values, CELLS),
        ripa_run(made, "", RIPA_START_NEW, NULL, NULL),
        ripa_run(NULL, "folder", RIPA_START_NEW, NULL, NULL),
        ripa_find_example("stommel", path, sizeof path),
        ripa_describe(NULL, &found),
        ripa_list_devices(NULL, 1, &(size_t){0})};
    for (size_t n = 0; n < COUNT_OF(answers); n++) {
        CU_ASSERT_EQUAL(answers[n], RIPA_BAD_INPUT);
    }
    CU_ASSERT_EQUAL(ripa_check(made, "cpu", NULL, &found), RIPA_OK);
    CU_ASSERT(found.grid.nx == NX && found.bottom_low < -1.9 && found.bottom_high > 0.4);
    ripa_case_destroy(made);
}

CU_TestInfo api_tests[] = {TEST(a_run_reports_stops_and_resumes_from_what_it_kept),
                           TEST(an_array_in_any_layout_lands_on_its_cells),
                           TEST(wrong_arguments_are_refused), CU_TEST_INFO_NULL};
