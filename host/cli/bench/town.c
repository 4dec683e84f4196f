/* A town to flood: what its buildings cost to set up, and its rain and links to step. */
#include "cli/bench/bench.h"

#include "base/scratch.h"
#include "grid/drivers.h"
#include "output/folder.h"

#include <math.h>
#include <stdio.h>

enum { BUILDINGS = 100000, IN_A_ROW = 317 };

/* L-shaped houses, each turned its own way, on the square of the benchmark's cases. */
static bool write_buildings(const char *path)
{
    static const double corners[][AXES] = {{-1, -1}, {1, -1}, {1, 0},  {0, 0},
                                           {0, 1},   {-1, 1}, {-1, -1}};
    FILE *const file = fopen(path, "w");
    if (!file) {
        return false;
    }
    fputs("{\"type\": \"FeatureCollection\", \"features\": [", file);
    for (int n = 0; n < BUILDINGS; n++) {
        const int row = n / IN_A_ROW;
        fprintf(file,
                "%s{\"type\": \"Feature\", \"properties\": {\"height\": %d}, \"geometry\": "
                "{\"type\": \"Polygon\", \"coordinates\": [[",
                n ? ",\n" : "", 2 + n % 7);
        for (size_t k = 0; k < COUNT_OF(corners); k++) {
            const double x = 0.3 * (cos(n) * corners[k][X] - sin(n) * corners[k][Y]);
            const double y = 0.3 * (sin(n) * corners[k][X] + cos(n) * corners[k][Y]);
            fprintf(file, "%s[%.7f, %.7f]", k ? ", " : "",
                    2 * (n % IN_A_ROW + 0.5 + x) / IN_A_ROW - 1,
                    2 * (row + 0.5 + y) / IN_A_ROW - 1);
        }
        fputs("]]}}", file);
    }
    fputs("]}\n", file);
    return close_written(file);
}

/* The layer's JSON; NULL on failure. Freed with cJSON_free. */
static char *describe_layer(const char *path)
{
    cJSON *const layer = cJSON_CreateObject();
    char *const printed = cJSON_AddStringToObject(layer, "shapes", path) &&
                                  cJSON_AddStringToObject(layer, "attribute", "height") &&
                                  cJSON_AddStringToObject(layer, "combine", "add")
                              ? cJSON_PrintUnformatted(layer)
                              : NULL;
    cJSON_Delete(layer);
    return printed;
}

/* The steps are those of the same grid without buildings, which are the quicker. */
static void bench_buildings(bench *b)
{
    const size_t size = 2 * b->size;
    const char *const name = "set-up with 100,000 buildings, in steps";
    arena scratch = {0};
    const char *const folder = temporary_folder(&scratch, b->why);
    const file_path path = path_in(folder ? folder : "", "town.geojson");
    char *const layer = folder ? describe_layer(path.chars) : NULL;
    runner r = {0};
    if (!has_gdal() || !fits_device(b, size) || !layer || !write_buildings(path.chars)) {
        report_skipped(b, name,
                       has_gdal() ? "it needs more memory, or room in TMPDIR" : "it needs GDAL");
    } else if (runner_open(&r, b, (bench_case){.size = size}) && race(&r, 1, NULL, b->why)) {
        const double step_seconds = (double)size * (double)size / r.rate;
        runner_close(&r);
        runner_open(&r, b, (bench_case){.size = size, .bottom_layer = layer});
        report(b, name, r.setup_seconds / step_seconds, "", AT_MOST, 100);
    }
    runner_close(&r);
    cJSON_free(layer);
    arena_free(&scratch);
}

/* Half are pipes and half are weirs, in water that moves everywhere. Each is 20 cells long. */
static void bench_links(bench *b)
{
    enum { LINKS = 1000, SIZE = 1024, ACROSS = 32 };
    text physics = {0};
    text_format(&physics, "\"links\": [");
    for (int n = 0; n < LINKS; n++) {
        const int row = n / ACROSS;
        const double x = 2 * (n % ACROSS + 0.2) / ACROSS - 1;
        const double y = 2 * (row + 0.5) / ACROSS - 1;
        text_format(
            &physics,
            "%s{\"from\": {\"x\": %.5f, \"y\": %.5f}, \"to\": {\"x\": %.5f, \"y\": %.5f}, %s}",
            n ? ", " : "", x, y, x + 40.0 / SIZE, y,
            n % 2 ? "\"culvert\": {\"diameter\": 0.003}"
                  : "\"weir\": {\"crest\": -0.1, \"width\": 0.003}");
    }
    text_format(&physics, "]");
    runner runners[2] = {0};
    if ((!physics.failed || out_of_memory(b->why)) &&
        runner_open(&runners[0], b, (bench_case){.size = SIZE, .physics = physics.chars}) &&
        runner_open(&runners[1], b, (bench_case){.size = SIZE}) &&
        race(runners, COUNT_OF(runners), NULL, b->why)) {
        report(b, "1000 links on 1024 x 1024 cells: rate over that with none",
               runners[0].rate / runners[1].rate, "", AT_LEAST, 0.85);
    }
    runner_close(&runners[0]);
    runner_close(&runners[1]);
    text_free(&physics);
}

void bench_town(bench *b)
{
    static const char source[] = "\"manning\": 0.02, \"sources\": "
                                 "{\"x\": 0, \"y\": 0, \"radius\": 0.1, \"discharge\": 1e-4}";
    static const char *const physics[] = {
        "\"manning\": 0.02", "\"manning\": 0.02, \"rain\": 1e-4, \"infiltration\": 1e-5", source};
    runner runners[COUNT_OF(physics)] = {0};
    for (size_t n = 0; n < COUNT_OF(runners); n++) {
        runner_open(&runners[n], b, (bench_case){.size = b->size, .physics = physics[n]});
    }
    if (all_well(b->why) && race(runners, COUNT_OF(runners), NULL, b->why)) {
        report(b, "rain and infiltration: rate over that of friction alone",
               runners[1].rate / runners[0].rate, "", NO_TARGET, 0);
        report(b, "a source: rate over that of friction alone", runners[2].rate / runners[0].rate,
               "", NO_TARGET, 0);
    }
    for (size_t n = 0; n < COUNT_OF(runners); n++) {
        runner_close(&runners[n]);
    }
    bench_links(b);
    bench_buildings(b);
}
