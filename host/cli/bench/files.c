/* The time and memory that reading takes, on files made for the purpose. */
#include "cli/bench/bench.h"

#include "base/numbers.h"
#include "base/scratch.h"
#include "grid/dates.h"
#include "output/dataset.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <zlib.h>

enum { WIDEST = 10000 };

static double relief(size_t i, size_t j)
{
    return -20 - (double)((7 * i + 13 * j) % 1000) / 100;
}

bool close_written(FILE *file)
{
    const bool sound = !ferror(file);
    return fclose(file) == 0 && sound;
}

/* The least that makes a GeoTIFF: floats in one strip, a size for the pixel, and one tie point. */
static bool write_plain_tiff(const char *path, size_t side)
{
    enum {
        TAGS = 10,
        SHORT = 3,
        LONG = 4,
        DOUBLE = 12,
        PLACES_AT = 14 + 12 * TAGS,
        DATA_AT = PLACES_AT + 72
    };
    const uint32_t n = (uint32_t)side;
    const struct {
        uint16_t tag, type;
        uint32_t count, value;
    } tags[TAGS] = {{256, LONG, 1, n},
                    {257, LONG, 1, n},
                    {258, SHORT, 1, 32},
                    {262, SHORT, 1, 1},
                    {273, LONG, 1, DATA_AT},
                    {278, LONG, 1, n},
                    {279, LONG, 1, 4 * n * n},
                    {339, SHORT, 1, 3},
                    {33550, DOUBLE, 3, PLACES_AT},
                    {33922, DOUBLE, 6, PLACES_AT + 24}};
    const double places[9] = {1, 1, 0, 0, 0, 0, 0, (double)side, 0};
    FILE *const file = fopen(path, "wb");
    if (!file) {
        return false;
    }
    fwrite("II*\0\10\0\0\0\12\0", 10, 1, file);
    fwrite(tags, sizeof tags, 1, file);
    fwrite("\0\0\0", 4, 1, file);
    fwrite(places, sizeof places, 1, file);
    for (size_t j = 0; j < side; j++) {
        float row[WIDEST];
        for (size_t i = 0; i < side; i++) {
            row[i] = (float)relief(i, j);
        }
        fwrite(row, sizeof *row, side, file);
    }
    return close_written(file);
}

static bool write_netcdf(const char *path, size_t side)
{
    dataset file;
    double row[WIDEST];
    dataset_create(&file, path, 0);
    const int axes[] = {define_dimension(&file, "y", side), define_dimension(&file, "x", side)};
    define_variable(&file, "y", NC_DOUBLE, 1, &axes[0]);
    define_variable(&file, "x", NC_DOUBLE, 1, &axes[1]);
    define_variable(&file, "z", NC_FLOAT, 2, axes);
    NC_TRY(&file, nc_enddef(file.id));
    for (size_t j = 0; j <= side; j++) {
        for (size_t i = 0; i < side; i++) {
            row[i] = j < side ? relief(i, j) : (double)i;
        }
        put_slab(&file, j < side ? "z" : "x", (slab){.first_row = j, .rows = 1, .columns = side},
                 row);
    }
    put_slab(&file, "y", (slab){.columns = side}, row);
    dataset_close(&file);
    return !file.error;
}

static bool write_gzipped_grid(const char *path, size_t side)
{
    gzFile file = gzopen(path, "wb1");
    bool ok = file && gzprintf(file, "ncols %zu\nnrows %zu\nxllcorner 0\nyllcorner 0\ncellsize 1\n",
                               side, side) > 0;
    for (size_t n = 0; ok && n < side * side; n++) {
        ok = gzprintf(file, "%g%c", relief(n % side, n / side), (n + 1) % side ? ' ' : '\n') > 0;
    }
    return file && gzclose(file) == Z_OK && ok;
}

static bool write_points(const char *path, size_t side)
{
    FILE *const file = fopen(path, "w");
    for (size_t n = 0; file && n < side * side; n++) {
        fprintf(file, "%zu,%zu,%g\n", n % side, n / side, relief(n % side, n / side));
    }
    return file && close_written(file);
}

static bool write_series(const char *path, size_t side)
{
    FILE *const file = fopen(path, "w");
    for (size_t n = 0; file && n < side * side; n++) {
        fprintf(file, "%s,%g\n", iso_date(360 * (double)n).chars, relief(n, 0) + 25);
    }
    return file && close_written(file);
}

typedef struct {
    const char *name;
    bool (*write)(const char *path, size_t side);
    size_t side;    /* of the larger file, which has its square of values */
    size_t subgrid; /* if not 0, the values are that many pixels along a cell */
} file_kind;

static void write_file_case(FILE *json, const file_kind *kind, size_t side)
{
    const size_t cells = kind->subgrid ? side / kind->subgrid : 500;
    fputs("{\"initial\": {\"surface\": 0}, \"time\": {\"start\": \"1970-01-01\", \"end\": 0}, ",
          json);
    if (kind->write == write_series) {
        fputs("\"grid\": {\"x\": [0, 1], \"nx\": 9}, \"boundary\": {\"west\": "
              "{\"type\": \"level\", \"value\": {\"file\": \"data\"}}}}",
              json);
    } else {
        fprintf(json,
                "\"grid\": {\"nx\": %zu, \"ny\": %zu, \"subgrid\": %zu}, \"bottom\": {\"file\": "
                "\"data\"}}",
                cells, cells, larger(kind->subgrid, 1));
    }
}

/* The least of two tries, the first of which may have had to compile. */
static bool measure_file(bench *b, const file_kind *kind, size_t side, double *seconds,
                         double *bytes)
{
    arena scratch = {0};
    const char *const folder = temporary_folder(&scratch, b->why);
    const file_path path = path_in(folder ? folder : "", "case.json");
    FILE *const json = folder ? fopen(path.chars, "w") : NULL;
    if (json) {
        write_file_case(json, kind, side);
    }
    bool ok = json && close_written(json) && kind->write(path_in(folder, "data").chars, side);
    *seconds = *bytes = INFINITY;
    for (int round = 0; ok && round < 2; round++) {
        double found[2];
        ok = probe_loading(b, path.chars, &found[0], &found[1]);
        *seconds = fmin(*seconds, found[0]);
        *bytes = fmin(*bytes, found[1]);
    }
    arena_free(&scratch);
    return ok;
}

bool measure_survey(bench *b, double *seconds, double *bytes)
{
    return measure_file(b, &(file_kind){"survey", write_netcdf, WIDEST, 8}, WIDEST, seconds, bytes);
}

void bench_files(bench *b)
{
    static const file_kind kinds[] = {{"GeoTIFF", write_plain_tiff, WIDEST, 0},
                                      {"NetCDF", write_netcdf, WIDEST, 0},
                                      {"gzipped ASCII grid", write_gzipped_grid, 4000, 0},
                                      {"XYZ", write_points, 2000, 0},
                                      {"dated series", write_series, 2000, 0}};
    for (const file_kind *kind = kinds; kind < kinds + COUNT_OF(kinds) && all_well(b->why);
         kind++) {
        double seconds[2];
        double bytes[2];
        phrase name;
        const int used =
            snprintf(name.chars, sizeof name.chars, "%s of %.0f million values: ", kind->name,
                     (double)(kind->side * kind->side) / 1e6);
        if (!measure_file(b, kind, (size_t)((double)kind->side / sqrt(10)), &seconds[0],
                          &bytes[0]) ||
            !measure_file(b, kind, kind->side, &seconds[1], &bytes[1])) {
            report_skipped(b, kind->name, "this build cannot read it, or TMPDIR has no room");
            continue;
        }
        snprintf(name.chars + used, 40, "peak memory");
        report(b, name.chars, bytes[1] / 1e6, "MB", AT_MOST, 250);
        snprintf(name.chars + used, 40, "time over a tenth's");
        report(b, name.chars, seconds[1] / seconds[0], "", AT_MOST, 12);
    }
}
