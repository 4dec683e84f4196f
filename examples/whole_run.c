/* Runs a tide from memory up a beach from memory, and writes the result to the folder given.

       cc whole_run.c $(pkg-config --cflags --libs ripa) */
#include <ripa/ripa.h>
#include <stdio.h>

static const char beach[] =
    "{\"grid\": {\"x\": [0, 100], \"nx\": 200}, \"bottom\": {\"array\": \"survey\"},"
    " \"initial\": {\"surface\": 0}, \"time\": {\"end\": \"10 min\"},"
    " \"boundary\": {\"west\": {\"type\": \"level\", \"value\": {\"array\": \"tide\"}}}}";

static const ripa_array survey = {
    .values = (const double[]){-9, -3, 3},
    .rank = 1,
    .dimensions = &(
        const ripa_dimension){.size = 3, .name = "x", .coordinates = (const double[]){0, 50, 100}},
    .attributes = (const char *const[]){"units", "ft", NULL}};

static const ripa_array tide = {
    .values = (const double[]){0, 0.5},
    .rank = 1,
    .dimensions = &(const ripa_dimension){
        .size = 2, .name = "time", .coordinates = (const double[]){0, 600}}};

static void show_progress(void *stream, const ripa_progress *now)
{
    fprintf(stream, "t = %g of %g\n", now->time, now->end);
}

static void show_warning(void *stream, const char *message)
{
    fprintf(stream, "warning: %s\n", message);
}

int main(int count, char **words)
{
    const char *const folder = count > 1 ? words[1] : "results/beach";
    const ripa_callbacks callbacks = {stdout, show_progress, show_warning, NULL};
    ripa_case *made = NULL;
    ripa_status status = ripa_case_from_string(beach, &made);
    status = status ? status : ripa_case_add_array(made, "survey", &survey);
    status = status ? status : ripa_case_add_array(made, "tide", &tide);
    status = status ? status : ripa_run(made, folder, RIPA_START_NEW, NULL, &callbacks);
    if (status) {
        fprintf(stderr, "%s\n", ripa_last_error(NULL));
    }
    ripa_case_destroy(made);
    return (int)status;
}
