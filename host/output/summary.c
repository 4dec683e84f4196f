#include "output/summary.h"

#include "level/step_limit.h"
#include "output/csv.h"
#include "output/folder.h"
#include "output/inputs.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static bool add_warnings(cJSON *summary, solver *s)
{
    cJSON *const list = cJSON_AddArrayToObject(summary, "warnings");
    bool added = list != NULL;
    for (const warning *w = solver_warnings(s)->first; added && w; w = w->next) {
        added = cJSON_AddItemToArray(list, cJSON_CreateString(w->message));
    }
    return added;
}

static bool add_step_limit(cJSON *summary, const solver *s)
{
    const grid_spec *const grid = &solver_case(s)->grid;
    const step_limit most = level_step_limit(solver_level(s));
    if (most.share == 0) {
        return true;
    }
    cJSON *const own = cJSON_AddObjectToObject(summary, "step_limit");
    bool added = own != NULL;
    for (int axis = 0; added && axis < grid->dimensions; axis++) {
        added = cJSON_AddNumberToObject(own, axis_name(grid, axis),
                                        axis_centre(&grid->axes[axis], most.cell[axis]));
    }
    return added && cJSON_AddNumberToObject(own, "share", most.share) &&
           cJSON_AddNumberToObject(own, "h", most.depth) &&
           cJSON_AddNumberToObject(own, "speed", most.speed);
}

static bool add_levels(cJSON *summary, const solver *s)
{
    const case_spec *const base = solver_case(s);
    cJSON *const list = base->nest_count ? cJSON_AddArrayToObject(summary, "nests") : NULL;
    bool added = list || base->nest_count == 0;
    for (const case_spec *n = base->nests; added && n < base->nests + base->nest_count; n++) {
        cJSON *const own = cJSON_CreateObject();
        added = cJSON_AddItemToArray(list, own) &&
                (n->nest.name ? cJSON_AddStringToObject(own, "name", n->nest.name)
                              : cJSON_AddRawToObject(own, "name", "null")) &&
                cJSON_AddNumberToObject(own, "refine", (double)n->nest.refinement) &&
                cJSON_AddNumberToObject(own, "cells", (double)grid_cells(&n->grid)) &&
                cJSON_AddNumberToObject(own, "steps",
                                        (double)level_now(solver_nest(s, n->nest.index)).steps);
    }
    return added;
}

/* NaN becomes null. */
static bool add_scores(cJSON *summary, const output_spec *output, const score *scores)
{
    cJSON *const gauges = cJSON_AddObjectToObject(summary, "gauges");
    bool added = gauges != NULL;
    for (size_t n = 0; added && n < output->gauge_count; n++) {
        if (output->gauges[n].observed.key) {
            cJSON *const own = cJSON_AddObjectToObject(gauges, output->gauges[n].name);
            added = cJSON_AddNumberToObject(own, "rms_error", scores[n].rms_error) &&
                    cJSON_AddNumberToObject(own, "bias", scores[n].bias) &&
                    cJSON_AddNumberToObject(own, "peak_error", scores[n].peak_error) &&
                    cJSON_AddNumberToObject(own, "peak_delay", scores[n].peak_delay);
        }
    }
    return added;
}

/* By these a later run knows tables with a case's own columns from a user's. */
static bool add_headings(cJSON *summary, const case_spec *spec)
{
    const bool has_own = spec->tracer_count || spec->output.total_count;
    cJSON *const own = has_own ? cJSON_AddObjectToObject(summary, "headings") : NULL;
    bool added = own || !has_own;
    for (int table = GAUGE_TABLE; own && added && table < TABLES; table++) {
        text line = {0};
        list_headings(&line, spec, table);
        added = !has_table(spec, table) ||
                (!line.failed && cJSON_AddStringToObject(own, table_forms[table].name, line.chars));
        text_free(&line);
    }
    return added;
}

static char *print_summary(solver *s, const score *scores, const char *status, const char *message,
                           double wall_seconds)
{
    const case_spec *const spec = solver_case(s);
    const tiling tiles = level_tiling(solver_level(s));
    cJSON *const summary = cJSON_CreateObject();
    const bool built =
        cJSON_AddStringToObject(summary, "status", status) &&
        (!message || cJSON_AddStringToObject(summary, "message", message)) &&
        cJSON_AddNumberToObject(summary, "steps", (double)solver_steps(s)) &&
        cJSON_AddRawToObject(summary, "time", exact_number(solver_time(s)).chars) &&
        (isnan(spec->start) ||
         cJSON_AddStringToObject(summary, "start", describe_time(spec->start, 0).chars)) &&
        cJSON_AddNumberToObject(summary, "cells", (double)grid_cells(&spec->grid)) &&
        cJSON_AddStringToObject(summary, "device", solver_device(s)->name) &&
        cJSON_AddStringToObject(summary, "scheme", scheme_names[spec->scheme]) &&
        cJSON_AddStringToObject(summary, "precision", spec->single ? "single" : "double") &&
        cJSON_AddStringToObject(summary, "shape", tiles.shape == SHAPE_CPU ? "cpu" : "gpu") &&
        cJSON_AddNumberToObject(summary, "tile_width", (double)tiles.width) &&
        cJSON_AddNumberToObject(summary, "tile_height", (double)tiles.height) &&
        cJSON_AddNumberToObject(summary, "ranks", solver_team(s)->size) &&
        cJSON_AddNumberToObject(summary, "loop_seconds", solver_position(s).loop_seconds) &&
        cJSON_AddNumberToObject(summary, "wall_seconds", wall_seconds) &&
        cJSON_AddStringToObject(summary, "version", RIPA_VERSION) && add_headings(summary, spec) &&
        add_step_limit(summary, s) && add_levels(summary, s) && add_warnings(summary, s) &&
        (!scores || add_scores(summary, &spec->output, scores));
    char *const printed = built ? cJSON_Print(summary) : NULL;
    cJSON_Delete(summary);
    return printed;
}

static bool put_file(const char *path, int flags, const text *content)
{
    const int descriptor = open(path, O_WRONLY | O_CLOEXEC | O_NOFOLLOW | flags, 0666);
    const bool written =
        descriptor >= 0 &&
        write(descriptor, content->chars, content->length) == (ssize_t)content->length &&
        ftruncate(descriptor, (off_t)content->length) == 0;
    return descriptor >= 0 && close(descriptor) == 0 && written;
}

bool write_summary(const char *folder, solver *s, const score *scores, const char *status,
                   const char *message, double wall_seconds, failure *why)
{
    const file_path path = path_in(folder, "summary.json");
    char *const printed = print_summary(s, scores, status, message, wall_seconds);
    /* Blanks hold room for the message of a failure, which can then be written in place. */
    const int room = strcmp(status, "running") == 0 ? (int)sizeof why->message + 200 : 0;
    text content = {.failed = !printed};
    /* The inputs follow the rest as text, since a tree of thousands would outweigh the run. */
    text_append(&content, printed ? printed : "", printed ? strlen(printed) - strlen("\n}") : 0);
    append_inputs(&content, &solver_case(s)->readings);
    text_format(&content, "\n}%*s\n", room, "");
    cJSON_free(printed);
    if (content.failed) {
        text_free(&content);
        return out_of_memory(why);
    }
    failure replacing = {0};
    errno = ENOSPC; /* a short write sets none */
    if (!put_file(fresh_partial_path(path.chars).chars, O_CREAT | O_EXCL, &content)) {
        record_write_failure(&replacing, path.chars, strerror(errno));
    }
    const bool ok = publish(path.chars, false, &replacing) || put_file(path.chars, 0, &content);
    text_free(&content);
    if (!ok) {
        unlink(path.chars); /* none is better than a false one */
    }
    return ok || fail(why, replacing.status, "%s", replacing.message);
}
