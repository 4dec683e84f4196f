/* Maps and profiles of fields, and the choice of what to draw. */
#include "figures/figures.h"

#include "base/text.h"
#include "figures/animation.h"
#include "figures/histories.h"
#include "figures/result.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const figure_request *request;
    result results[MAX_OVERLAID];
    const char *labels[MAX_OVERLAID];
    const quantity *quantity;
    range scale; /* of the values seen so far */
    failure *why;
} scene;

bool can_draw(void)
{
    return true;
}

static cairo_t *open_titled(const scene *s, double width, double height, size_t record)
{
    phrase title;
    snprintf(title.chars, sizeof title.chars, "%.100s,  t = %.6g", s->results[0].title,
             s->results[0].times[record]);
    const size_t used = strlen(title.chars);
    if (s->request->section_axis >= 0) {
        snprintf(title.chars + used, sizeof title.chars - used, ",  %c = %g",
                 'x' + s->request->section_axis, s->request->section_at);
    }
    return page_open((int)width, (int)height, title.chars);
}

/* Each painter takes its values into the scale, and draws them unless it is only `measuring`. */
static cairo_t *paint_map(scene *s, size_t record, bool measuring)
{
    enum { LONGEST = 800, SHORTEST = 240, BAR_ROOM = 162 };
    result *const r = &s->results[0];
    const double aspect = (r->axes[Y].high - r->axes[Y].low) / (r->axes[X].high - r->axes[X].low);
    const size_t pixels[AXES] = {(size_t)fmax(LONGEST / fmax(aspect, 1), SHORTEST),
                                 (size_t)fmax(LONGEST * fmin(aspect, 1), SHORTEST)};
    double *const values = malloc(pixels[X] * pixels[Y] * sizeof *values);
    cairo_t *page = NULL;
    if (values ? read_image(r, s->quantity, record, pixels, values, s->why)
               : out_of_memory(s->why)) {
        extend_range(&s->scale, values, pixels[X] * pixels[Y]);
        page = measuring ? NULL
                         : open_titled(s, MARGIN_LEFT + (double)pixels[X] + BAR_ROOM,
                                       MARGIN_TOP + (double)pixels[Y] + MARGIN_BOTTOM, record);
    }
    if (page) {
        const chart c = {page,
                         MARGIN_LEFT,
                         MARGIN_TOP,
                         {(double)pixels[X], (double)pixels[Y]},
                         {{r->axes[X].low, r->axes[X].high}, {r->axes[Y].low, r->axes[Y].high}}};
        const double reach = fmax(-s->scale.low, s->scale.high);
        draw_image(
            &c, values,
            padded(s->quantity->colours == COLOURS_SIGNED ? (range){-reach, reach} : s->scale, 0),
            s->quantity->colours, s->quantity->label);
        draw_axes(&c, "x", "y", false);
    }
    free(values);
    return page;
}

typedef struct {
    double *places, *values;
    size_t count;
} profile;

static profile read_profile(scene *s, result *r, const quantity *q, double time, arena *owner)
{
    const int fixed = r->dimensions == 1 ? Y : s->request->section_axis;
    const grid_axis *const along = &r->axes[1 - fixed];
    double *const places = arena_allocate(owner, 2 * along->cells, sizeof *places, s->why);
    if (!places) {
        return (profile){0};
    }
    for (size_t n = 0; n < along->cells; n++) {
        places[n] = axis_centre(along, n);
    }
    read_line(r, q, nearest_record(r, time), fixed, s->request->section_at, places + along->cells);
    dataset_read(&r->file, s->why);
    return (profile){places, places + along->cells, along->cells};
}

static cairo_t *paint_profiles(scene *s, size_t record, bool measuring)
{
    enum { WIDTH = 800, HEIGHT = 460, LEGEND_ROOM = 220 };
    const size_t count = s->request->count;
    const double time = s->results[0].times[record];
    const bool over_bottom = strcmp(s->quantity->name, "surface") == 0;
    const int along = s->request->section_axis == X ? Y : X;
    arena scratch = {0};
    profile curves[MAX_OVERLAID];
    range span = EMPTY_RANGE;
    for (size_t n = 0; n < count; n++) {
        const grid_axis *const a = &s->results[n].axes[s->results[n].dimensions == 1 ? X : along];
        curves[n] = read_profile(s, &s->results[n], s->quantity, time, &scratch);
        extend_range(&s->scale, curves[n].values, curves[n].count);
        extend_range(&span, (double[]){a->low, a->high}, 2);
    }
    const profile ground =
        over_bottom ? read_profile(s, &s->results[0], find_quantity("b", s->why), time, &scratch)
                    : (profile){0};
    extend_range(&s->scale, ground.values, ground.count);
    cairo_t *const page = measuring || !all_well(s->why)
                              ? NULL
                              : open_titled(s, MARGIN_LEFT + WIDTH + (count > 1 ? LEGEND_ROOM : 36),
                                            MARGIN_TOP + HEIGHT + MARGIN_BOTTOM, record);
    if (page) {
        const chart c = {
            page, MARGIN_LEFT, MARGIN_TOP, {WIDTH, HEIGHT}, {span, padded(s->scale, 0.06)}};
        draw_axes(&c, along == X ? "x" : "y", s->quantity->label, true);
        if (over_bottom) {
            draw_ground(&c, ground.places, ground.values, ground.count);
        }
        for (size_t n = 0; n < count; n++) {
            draw_curve(&c, curves[n].places, curves[n].values, curves[n].count, curve_colours[n]);
        }
        draw_legend(&c, s->labels, count > 1 ? count : 0);
    }
    arena_free(&scratch);
    return page;
}

static cairo_t *paint(scene *s, size_t record, bool measuring)
{
    const bool map = s->results[0].dimensions == 2 && s->request->section_axis < 0;
    return map ? paint_map(s, record, measuring) : paint_profiles(s, record, measuring);
}

/* All frames share one scale, so the records are read twice. */
static bool animate(scene *s, const char *path)
{
    const size_t records = s->results[0].records;
    for (size_t record = 0; record < records && all_well(s->why); record++) {
        paint(s, record, true);
    }
    animation *const a = animation_open(path, s->quantity->colours, s->why);
    for (size_t record = 0; record < records && all_well(s->why); record++) {
        cairo_t *const page = paint(s, record, false);
        (void)(page && animation_add(a, page, s->why));
    }
    return a && animation_close(a, s->why);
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
                 s->results[0].times[nearest_record(&s->results[0], request->time)]);
    }
    if (request->section_axis >= 0) {
        snprintf(section, sizeof section, "_%c%g", 'x' + request->section_axis,
                 request->section_at);
    }
    if (names_a_file(request)) {
        snprintf(path.chars, sizeof path.chars, "%s", request->output);
        return path;
    }
    snprintf(path.chars, sizeof path.chars, "%s%s%s%s.%s", name,
             request->count > 1 ? "_compared" : "", section, time,
             request->animate ? "gif" : "png");
    return path_in(request->output ? request->output : request->folders[0], path.chars);
}

static bool announce(const scene *s, const file_path *path)
{
    if (s->request->announce) {
        s->request->announce(path->chars);
    }
    return true;
}

static bool draw_field(scene *s, const char *name)
{
    s->quantity = find_quantity(name, s->why);
    s->scale = EMPTY_RANGE;
    for (size_t n = 0; s->quantity && n < s->request->count; n++) {
        if (find_variable(&s->results[n].file, s->quantity->variable) < 0) {
            return refuse(s->why, "%s has no %s; choose another --field",
                          s->results[n].file.path.chars, name);
        }
    }
    if (!s->quantity) {
        return false;
    }
    const file_path path = path_for(s, name);
    if (s->request->animate) {
        return animate(s, path.chars) && announce(s, &path);
    }
    cairo_t *const page = paint(s, nearest_record(&s->results[0], s->request->time), false);
    return page && page_save(page, path.chars, s->why) && announce(s, &path);
}

static bool draw_usual_set(scene *s)
{
    static const char *const fields[] = {"surface", "speed", "theta", "pressure"};
    static const char *const maps[] = {"max_surface", "max_speed", "arrival_time"};
    const figure_request *const request = s->request;
    bool ok = true;
    for (size_t n = 0; ok && n < COUNT_OF(fields); n++) {
        ok = draw_field(s, fields[n]);
    }
    if (!ok || request->count > 1 || request->section_axis >= 0 || isfinite(request->time)) {
        return ok;
    }
    for (size_t n = 0; ok && n < COUNT_OF(maps); n++) {
        ok = find_variable(&s->results[0].file, maps[n]) < 0 || draw_field(s, maps[n]);
    }
    const file_path diagnostics = path_for(s, "diagnostics");
    const file_path gauges = path_for(s, "gauges");
    bool drawn = false;
    return ok &&
           draw_diagnostics(request->folders[0], s->results[0].title, diagnostics.chars, &drawn,
                            s->why) &&
           (!drawn || announce(s, &diagnostics)) &&
           draw_gauges(request->folders[0], s->results[0].title, gauges.chars, &drawn, s->why) &&
           (!drawn || announce(s, &gauges));
}

static bool open_result(scene *s, size_t n)
{
    const figure_request *const request = s->request;
    const char *const folder = request->folders[n];
    result *const r = &s->results[n];
    if (!result_open(r, folder, s->why)) {
        return false;
    }
    size_t start = strlen(folder) - 1;
    while (start > 0 && folder[start - 1] != '/') {
        start--;
    }
    s->labels[n] = request->labels[n] ? request->labels[n] : folder + start;
    if (r->dimensions == 2 && request->section_axis < 0 && request->count > 1) {
        return refuse(s->why,
                      "2D results are overlaid along a line; add --section y=VALUE or x=VALUE");
    }
    const grid_axis *const fixed =
        r->dimensions == 2 && request->section_axis >= 0 ? &r->axes[request->section_axis] : NULL;
    if (fixed && (request->section_at < fixed->low || request->section_at > fixed->high)) {
        return refuse(s->why, "the section misses %s; put it between %g and %g", folder, fixed->low,
                      fixed->high);
    }
    const double time = s->results[0].times[nearest_record(&s->results[0], request->time)];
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
    if (request->field || request->animate || names_a_file(request)) {
        ok = ok && draw_field(s, request->field ? request->field : "surface");
    } else {
        ok = ok && draw_usual_set(s);
    }
    for (size_t n = 0; n < request->count; n++) {
        result_close(&s->results[n]);
    }
    free(s);
    return ok;
}
