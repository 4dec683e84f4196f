#include "output/own_files.h"

#include "base/lines.h"
#include "output/csv.h"

#include <string.h>
#include <sys/stat.h>

typedef struct {
    char bytes[1 << 14];
    size_t count;
} file_start;

#define HOLDS(start, words) \
    (memmem((start)->bytes, (start)->count, words, sizeof(words) - 1) != NULL)
#define HAS_AT(start, at, words) (memcmp((start)->bytes + (at), words, sizeof(words) - 1) == 0)

static file_start read_start(const char *folder, const char *name)
{
    file_start start = {0};
    start.count = peek_file(path_in(folder, name).chars, start.bytes, sizeof start.bytes, NULL);
    return start;
}

/* The mark must be the whole history, so its length is matched too. Tools that rewrite a NetCDF
   file add to its history, or change its format. */
static bool is_solution(const file_start *start)
{
    return HAS_AT(start, 0, "CDF") && HOLDS(start, "\x13" RESULT_MARK);
}

static bool is_summary(const file_start *start)
{
    return HAS_AT(start, 0, "{\n\t\"status\":\t\"") && HOLDS(start, "\"loop_seconds\":");
}

static bool holds_result(const char *folder)
{
    file_start start = read_start(folder, "summary.json");
    if (is_summary(&start)) {
        return true;
    }
    start = read_start(folder, "solution.nc");
    return is_solution(&start);
}

/* Figures of version 0.1 have no mark, and are known by these settings of the encoder. */
static bool is_unmarked_figure(const file_start *start)
{
    return HAS_AT(start, 24, "\x08\x02\0\0\0") && HAS_AT(start, PNG_HEADER_BYTES + 4, "sRGB") &&
           HAS_AT(start, 50, "IDAT\x78\x5e");
}

/* An animation is known by the colours of the first two curves, which follow the 216 shades of its
   palette. */
static bool is_animation(const file_start *start)
{
    return HAS_AT(start, 0, "GIF") && HAS_AT(start, 13 + 3 * 216, "\x00\x72\xb2\xd5\x5e\x00");
}

static bool has_stated_headings(const file_start *table, const char *folder)
{
    const file_start summary = read_start(folder, "summary.json");
    const char *const end = memchr(table->bytes, '\n', table->count);
    text quoted = {0};
    text_format(&quoted, ".csv\":\t\"%.*s\"", end ? (int)(end - table->bytes) : 0, table->bytes);
    const bool is_stated = end && !quoted.failed && is_summary(&summary) &&
                           memmem(summary.bytes, summary.count, quoted.chars, quoted.length);
    text_free(&quoted);
    return is_stated;
}

static bool is_recognised(const file_start *start, const char *folder, const char *name)
{
    for (int table = 0; table < TABLE_FORMS; table++) {
        const char *const headings = table_forms[table].headings;
        if (strcmp(name, table_forms[table].name) == 0) {
            const bool is_usual =
                table != TOTALS_TABLE && (HAS_AT(start, strlen(headings), "\n") ||
                                          HAS_AT(start, strlen(headings), ",temperature\n"));
            return memcmp(start->bytes, headings, strlen(headings)) == 0 &&
                   (is_usual || has_stated_headings(start, folder));
        }
    }
    if (strcmp(name, "checkpoint.nc") == 0) {
        return HAS_AT(start, 0, "CDF") && HOLDS(start, "format_version") &&
               HOLDS(start, "scheme.name = ");
    }
    if (strcmp(name, PIXEL_FILE) == 0) {
        return is_solution(start) && HOLDS(start, "periodic_x");
    }
    if (strstr(name, ".tif")) {
        return HOLDS(start, RESULT_MARK);
    }
    if (strcmp(name, KEPT_CASE) == 0) {
        return HAS_AT(start, 0, KEPT_CASE_START);
    }
    if (strncmp(name, ARRAY_FOLDER "/", sizeof ARRAY_FOLDER) == 0) {
        return HAS_AT(start, 0, "CDF") && HOLDS(start, ARRAY_MARK);
    }
    return is_solution(start) || is_summary(start) || is_animation(start) ||
           HAS_AT(start, PNG_HEADER_BYTES, PNG_MARK);
}

author author_of(const char *folder, const char *name)
{
    struct stat about;
    if (lstat(path_in(folder, name).chars, &about) != 0) {
        return BY_NOBODY;
    }
    const file_start start = read_start(folder, name);
    /* A crash can leave a file empty, unless it is synced before it gets its name. */
    const bool is_kept = strchr(name, '/') || strcmp(name, KEPT_CASE) == 0;
    const bool likely =
        !is_kept && (is_unmarked_figure(&start) || (about.st_size == 0 && !strstr(name, ".png")));
    return S_ISREG(about.st_mode) &&
                   (is_recognised(&start, folder, name) || (likely && holds_result(folder)))
               ? BY_RIPA
               : BY_USER;
}

bool is_nest_result(const char *folder)
{
    const file_start start = read_start(folder, "solution.nc");
    return is_solution(&start) && HOLDS(&start, "\4nest\0\0\0\2");
}
