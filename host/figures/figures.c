/* Maps and profiles of fields, and the choice of what to draw. */
#include "figures/figures.h"

#include "base/text.h"
#include "figures/animation.h"
#include "figures/currents.h"
#include "figures/histories.h"
#include "figures/result.h"
#include "output/authorship.h"
#include "output/derived.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    const figure_request *request;
    result results[MAX_OVERLAID];
    file_path folders[MAX_OVERLAID];
    double time;
    const char *labels[MAX_OVERLAID];
    const quantity *quantity;
    range scale;    /* of the values seen so far */
    double fastest; /* likewise, for arrows */
    failure *why;
} scene;

bool can_draw(void)
{
    return true;
}

static cairo_t *open_titled(const scene *s, double width, double height, size_t record)
{
    const grid_spec *const grid = &s->results[0].grid;
    phrase title;
    snprintf(title.chars, sizeof title.chars, "%.100s,  %.100s", s->results[0].title,
             describe_moment(s->results[0].start, s->results[0].times[record]).chars);
    const size_t used = strlen(title.chars);
    if (s->request->section_axis >= 0) {
        snprintf(title.chars + used, sizeof title.chars - used, ",  %s = %g%s",
                 axis_name(grid, s->request->section_axis), s->request->section_at,
                 is_sphere(grid) ? "°" : " m");
    }
    return page_open((int)width, (int)height, title.chars);
}

/* A surface that lies on both sides of zero is a signed field, and such a bottom has a coast. */
static colour_map colours_of(const scene *s)
{
    const bool spans_zero = s->scale.low < 0 && s->scale.high > 0;
    if (spans_zero && strcmp(s->quantity->name, "b") == 0) {
        return COLOURS_RELIEF;
    }
    return spans_zero && strcmp(s->quantity->name, "surface") == 0 ? COLOURS_SIGNED
                                                                   : s->quantity->colours;
}

static range colour_scale(const scene *s)
{
    if (s->request->limits) {
        return s->scale;
    }
    const double reach = fmax(-s->scale.low, s->scale.high);
    return padded(colours_of(s) == COLOURS_SIGNED ? (range){-reach, reach} : s->scale, 0);
}

static scale_kind values_of(const scene *s)
{
    const bool times = strcmp(s->quantity->name, "arrival_time") == 0;
    return (scale_kind){
        .kind = times ? TIMES : PLAIN_VALUES, .name = s->quantity->label, .start = NAN};
}

static scale_kind places_along(const grid_spec *grid, int axis, double longest)
{
    if (is_sphere(grid)) {
        return (scale_kind){.kind = axis == X ? LONGITUDES : LATITUDES};
    }
    return (scale_kind){.kind = LENGTHS, .name = axis_name(grid, axis), .longest = longest};
}

static void take_into_scale(scene *s, const double *values, size_t count)
{
    extend_range(&s->scale, s->request->limits ? s->request->limits : values,
                 s->request->limits ? 2 : count);
}

/* Without a page it only measures. */
static void paint_currents(scene *s, size_t record, const size_t pixels[AXES], const chart *c)
{
    const size_t count = pixels[X] * pixels[Y];
    double *const values = malloc(AXES * count * sizeof *values);
    double *const flow[AXES] = {values, values ? values + count : NULL};
    bool ok = values || out_of_memory(s->why);
    for (int axis = 0; ok && axis < AXES; axis++) {
        ok = read_image(&s->results[0], find_quantity(axis == X ? "u" : "v", s->why), record,
                        pixels, flow[axis], s->why);
    }
    s->fastest = ok ? fmax(s->fastest, high_speed(flow, count)) : 0;
    (void)(ok && c->page &&
           draw_currents(c, &s->results[0].grid, s->request->currents, flow, s->fastest, s->why));
    free(values);
}

/* A plane may be a flume, which is drawn wider than it is. A sphere is true at its middle latitude,
   unless it is only a strip. */
static void size_map(const grid_spec *grid, size_t pixels[AXES])
{
    enum { LONGEST = 800, SHORTEST = 240 };
    const grid_axis *const a = grid->axes;
    const double aspect =
        (a[Y].high - a[Y].low) / (a[X].high - a[X].low) / girth_at(grid, axis_middle(&a[Y]));
    const double slender = fmax(aspect, 1 / aspect);
    const double longest =
        is_sphere(grid) ? fmin(fmax(400 * slender, LONGEST), 2 * LONGEST) : LONGEST;
    const double shortest = is_sphere(grid) ? SHORTEST / 2.0 : SHORTEST;
    pixels[X] = (size_t)fmax(longest / fmax(aspect, 1), shortest);
    pixels[Y] = (size_t)fmax(longest * fmin(aspect, 1), shortest);
}

/* A tsunami is metres high on a few beaches, and would leave the whole ocean in one colour. */
static bool is_ocean_maximum(const scene *s)
{
    return is_sphere(&s->results[0].grid) && !s->request->limits &&
           strncmp(s->quantity->name, "max_", 4) == 0;
}

/* Each painter takes its values into the scale, and draws them unless it is only `measuring`. */
static cairo_t *paint_map(scene *s, size_t record, bool measuring)
{
    enum { BAR_ROOM = 162 };
    result *const r = &s->results[0];
    size_t pixels[AXES];
    size_map(&r->grid, pixels);
    double *const values = malloc(pixels[X] * pixels[Y] * sizeof *values);
    cairo_t *page = NULL;
    if (values ? read_image(r, s->quantity, record, pixels, values, s->why)
               : out_of_memory(s->why)) {
        take_into_scale(s, values, pixels[X] * pixels[Y]);
        if (is_ocean_maximum(s)) {
            s->scale = without_peaks(s->scale, values, pixels[X] * pixels[Y]);
        }
        page = measuring ? NULL
                         : open_titled(s, MARGIN_LEFT + (double)pixels[X] + BAR_ROOM,
                                       MARGIN_TOP + (double)pixels[Y] + MARGIN_BOTTOM, record);
    }
    const chart c = {
        page,
        MARGIN_LEFT,
        MARGIN_TOP,
        {(double)pixels[X], (double)pixels[Y]},
        {{r->grid.axes[X].low, r->grid.axes[X].high}, {r->grid.axes[Y].low, r->grid.axes[Y].high}}};
    if (page) {
        const double longest =
            fmax(c.spans[X].high - c.spans[X].low, c.spans[Y].high - c.spans[Y].low);
        draw_image(&c, values, colour_scale(s), colours_of(s), values_of(s));
        if (is_sphere(&r->grid)) {
            draw_outlines(&c, values, colour_scale(s), colours_of(s), values_of(s));
        }
        draw_axes(&c, places_along(&r->grid, X, longest), places_along(&r->grid, Y, longest),
                  false);
    }
    if (s->request->currents != NO_CURRENTS && all_well(s->why)) {
        paint_currents(s, record, pixels, &c);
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
    const int fixed = r->grid.dimensions == 1 ? Y : s->request->section_axis;
    const grid_axis *const along = &r->grid.axes[1 - fixed];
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
        const grid_axis *const a =
            &s->results[n].grid.axes[s->results[n].grid.dimensions == 1 ? X : along];
        curves[n] = read_profile(s, &s->results[n], s->quantity, time, &scratch);
        take_into_scale(s, curves[n].values, curves[n].count);
        extend_range(&span, (double[]){a->low, a->high}, 2);
    }
    const profile ground =
        over_bottom ? read_profile(s, &s->results[0], find_quantity("b", s->why), time, &scratch)
                    : (profile){0};
    take_into_scale(s, ground.values, ground.count);
    cairo_t *const page = measuring || !all_well(s->why)
                              ? NULL
                              : open_titled(s, MARGIN_LEFT + WIDTH + (count > 1 ? LEGEND_ROOM : 36),
                                            MARGIN_TOP + HEIGHT + MARGIN_BOTTOM, record);
    if (page) {
        const chart c = {page,
                         MARGIN_LEFT,
                         MARGIN_TOP,
                         {WIDTH, HEIGHT},
                         {span, padded(s->scale, s->request->limits ? 0 : 0.06)}};
        draw_axes(&c, places_along(&s->results[0].grid, along, span.high - span.low), values_of(s),
                  true);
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
    const bool map = s->results[0].grid.dimensions == 2 && s->request->section_axis < 0;
    return map ? paint_map(s, record, measuring) : paint_profiles(s, record, measuring);
}

/* All frames share one scale, so the records are read twice. */
static bool animate(scene *s, const char *path)
{
    const size_t records = s->results[0].records;
    for (size_t record = 0; record < records && all_well(s->why); record++) {
        paint(s, record, true);
    }
    const range scale = colour_scale(s);
    animation *const a =
        animation_open(path, colours_of(s), -scale.low / (scale.high - scale.low), s->why);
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

static bool draw_field(scene *s, const char *name)
{
    s->quantity = find_quantity(name, s->why);
    s->scale = EMPTY_RANGE;
    s->fastest = 0;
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
    return ok && draw_history(s, "diagnostics", draw_diagnostics) &&
           draw_history(s, "gauges", draw_gauges);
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
    if (!result_open(r, find_solution(request->folders[n], &s->folders[n]).chars, s->why)) {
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
    if (r->grid.dimensions == 2 && request->section_axis < 0 && request->count > 1) {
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
