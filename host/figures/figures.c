/* The choice of what to draw, and of its file. */
#include "figures/figures.h"

#include "base/text.h"
#include "figures/histories.h"
#include "figures/scene.h"
#include "output/derived.h"
#include "output/own_files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool can_draw(void)
{
    return true;
}

static bool names_a_file(const figure_request *request)
{
    const char *const dot = request->output ? strrchr(request->output, '.') : NULL;
    return dot && (strcmp(dot, ".png") == 0 || strcmp(dot, ".gif") == 0);
}

/* A figure of anything but the last state of one result gets a name of its own. */
static file_path path_for(const scene *s, const char *name)
{
    const figure_request *const request = s->request;
    char time[40] = "";
    char section[40] = "";
    file_path path;
    if (isfinite(request->time) && !request->animate) {
        snprintf(time, sizeof time, "_t%g",
                 s->results[0].times[nearest_record(&s->results[0], s->time)]);
    }
    if (request->section_axis >= 0) {
        snprintf(section, sizeof section, "_%s%g",
                 axis_name(&s->results[0].grid, request->section_axis), request->section_at);
    }
    if (names_a_file(request)) {
        snprintf(path.chars, sizeof path.chars, "%s", request->output);
        return path;
    }
    snprintf(path.chars, sizeof path.chars, "%s%s%s%s.%s", name,
             request->count > 1 ? "_compared" : "", section, time,
             request->animate ? "gif" : "png");
    const char *const folder = request->output ? request->output : s->folders[0].chars;
    if (author_of(folder, path.chars) == BY_USER) {
        (void)refuse(s->why,
                     "%s was not drawn by Ripa, and would be replaced; move it, or choose another "
                     "place with -o",
                     path_in(folder, path.chars).chars);
    }
    return path_in(folder, path.chars);
}

static bool announce(const scene *s, const file_path *path)
{
    if (s->request->announce) {
        s->request->announce(path->chars);
    }
    return true;
}

/* Once for each result. */
static void warn_of_cells(scene *s)
{
    for (result *r = s->results; r < s->results + s->request->count; r++) {
        if (s->request->warn && !all_well(&r->without_subgrid) &&
            wants_subgrid(s->quantity, fixed_axis(s->request, &r->grid) >= 0)) {
            failure note = {0};
            (void)refuse(&note, "%s, so the figures show cells in place of the subgrid's pixels",
                         r->without_subgrid.message);
            s->request->warn(note.message);
            r->without_subgrid.status = RIPA_OK;
        }
    }
}

static bool draw_field(scene *s, const char *name)
{
    s->quantity = find_quantity(&s->results[0], name, s->why);
    s->scale = EMPTY_RANGE;
    s->fastest = 0;
    s->knee = NAN;
    for (size_t n = 0; s->quantity && n < s->request->count; n++) {
        if (find_variable(&s->results[n].file, s->quantity->variable) < 0) {
            return refuse(s->why, "%s has no %s; choose another --field%s",
                          s->results[n].file.path.chars, name,
                          find_word(name, derived_names) > VORTICITY
                              ? ", or run a case that lists it in output.fields"
                              : "");
        }
    }
    if (!s->quantity) {
        return false;
    }
    const file_path path = path_for(s, name);
    if (!all_well(s->why)) {
        return false;
    }
    warn_of_cells(s);
    if (s->request->animate) {
        return animate(s, path.chars) && announce(s, &path);
    }
    cairo_t *const page = paint(s, nearest_record(&s->results[0], s->time), false);
    return page && page_save(page, path.chars, s->why) && announce(s, &path);
}

static bool draw_history(scene *s, const char *name, history_painter *draw)
{
    phrase table;
    snprintf(table.chars, sizeof table.chars, "%s.csv", name);
    if (author_of(s->folders[0].chars, table.chars) != BY_RIPA) {
        return true;
    }
    const file_path path = path_for(s, name);
    return all_well(s->why) && draw(s->folders[0].chars, &s->results[0], path.chars, s->why) &&
           announce(s, &path);
}

static bool draw_hydrograph(scene *s)
{
    const file_path path = path_for(s, "hydrograph");
    return all_well(s->why) &&
           draw_hydrographs(s->folders[0].chars, &s->results[0], s->request->flow, path.chars,
                            s->why) &&
           announce(s, &path);
}

/* Users' scripts may draw a flood map of their own under this name, and must keep working. */
static bool draw_flood_map(scene *s)
{
    const char *const folder = s->request->output ? s->request->output : s->folders[0].chars;
    return find_variable(&s->results[0].file, "max_surface") < 0 ||
           author_of(folder, "max_depth.png") == BY_USER || !flooded_land(&s->results[0]) ||
           draw_field(s, "max_depth");
}

static bool draw_usual_set(scene *s)
{
    static const char *const fields[] = {"surface", "speed", "theta", "pressure"};
    static const char *const extras[] = {"max_surface", "max_speed", "arrival_time",
                                         "temperature", "vorticity", "potential_vorticity",
                                         "divergence"};
    const figure_request *const request = s->request;
    bool ok = true;
    for (size_t n = 0; ok && n < COUNT_OF(fields); n++) {
        ok = draw_field(s, fields[n]);
    }
    if (!ok || request->count > 1 || request->section_axis >= 0 || isfinite(request->time)) {
        return ok;
    }
    for (size_t n = 0; ok && n < COUNT_OF(extras); n++) {
        ok = find_variable(&s->results[0].file, extras[n]) < 0 || draw_field(s, extras[n]);
    }
    for (size_t n = 0; ok && n < s->results[0].own_count; n++) {
        ok = draw_field(s, s->results[0].own[n].name);
    }
    return ok && draw_flood_map(s) && draw_history(s, "diagnostics", draw_diagnostics) &&
           draw_history(s, "gauges", draw_gauges) && draw_history(s, "flows", draw_flows);
}

/* The solution's path, given that or its folder. */
static file_path find_solution(const char *given, file_path *folder)
{
    struct stat about;
    snprintf(folder->chars, sizeof folder->chars, "%s", given);
    if (stat(given, &about) != 0 || !S_ISREG(about.st_mode)) {
        return path_in(given, "solution.nc");
    }
    const file_path path = *folder;
    const char *const slash = strrchr(given, '/');
    snprintf(folder->chars, sizeof folder->chars, "%.*s",
             slash ? (int)(slash - given) + (slash == given) : 1, slash ? given : ".");
    return path;
}

static bool open_result(scene *s, size_t n)
{
    const figure_request *const request = s->request;
    const char *const folder = s->folders[n].chars;
    result *const r = &s->results[n];
    if (!result_open(r, folder, find_solution(request->folders[n], &s->folders[n]).chars, s->why) ||
        !open_nests(&s->nests[n], r, folder, s->why)) {
        return false;
    }
    s->time = request->time - (request->time_is_date ? s->results[0].start : 0);
    if (isnan(s->time)) {
        return refuse(s->why, "%s has no dates; give --time in seconds, or like \"6 h\"", folder);
    }
    size_t start = strlen(folder) - 1;
    while (start > 0 && folder[start - 1] != '/') {
        start--;
    }
    s->labels[n] = request->labels[n] ? request->labels[n] : folder + start;
    if (fixed_axis(request, &r->grid) < 0 && request->count > 1) {
        return refuse(s->why,
                      "2D results are overlaid along a line; add --section y=VALUE or x=VALUE");
    }
    if (request->currents != NO_CURRENTS &&
        (r->grid.dimensions == 1 || request->section_axis >= 0)) {
        return refuse(s->why, "currents are drawn on maps, not along a line; remove --currents");
    }
    const grid_axis *const fixed = r->grid.dimensions == 2 && request->section_axis >= 0
                                       ? &r->grid.axes[request->section_axis]
                                       : NULL;
    if (is_sphere(&r->grid) != is_sphere(&s->results[0].grid)) {
        return refuse(s->why, "%s and %s are not both on a sphere; draw them apart",
                      s->folders[0].chars, folder);
    }
    if (request->section_in_degrees && !is_sphere(&r->grid)) {
        return refuse(s->why, "%s is on a plane; give --section as x=VALUE or y=VALUE", folder);
    }
    const double at =
        request->section_axis == X ? own_x(&r->grid, request->section_at) : request->section_at;
    if (fixed && (at < fixed->low || at > fixed->high)) {
        return refuse(s->why, "the section misses %s; put it between %g and %g", folder, fixed->low,
                      fixed->high);
    }
    const double time = s->results[0].times[nearest_record(&s->results[0], s->time)];
    return fabs(r->times[nearest_record(r, time)] - time) <= 1e-6 * time ||
           refuse(s->why,
                  "%s has no record at t = %g; choose with --time one that all the results have",
                  folder, time);
}

bool draw_figures(const figure_request *request, failure *why)
{
    scene *const s = calloc(1, sizeof *s);
    if (!s) {
        return out_of_memory(why);
    }
    s->request = request;
    s->why = why;
    bool ok = open_result(s, 0);
    for (size_t n = 1; ok && n < request->count; n++) {
        ok = open_result(s, n);
    }
    ok = ok && (!request->output || names_a_file(request) || make_folder(request->output, why));
    if (request->flow) {
        ok = ok && draw_hydrograph(s);
    } else if (request->field || request->animate || names_a_file(request)) {
        ok = ok && draw_field(s, request->field ? request->field : "surface");
    } else {
        ok = ok && draw_usual_set(s);
    }
    for (size_t n = 0; n < request->count; n++) {
        close_nests(&s->nests[n]);
        result_close(&s->results[n]);
    }
    free(s);
    return ok;
}
