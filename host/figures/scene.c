/* Chooses the scale and the colours of one field, and paints its maps or profiles. */
#include "figures/scene.h"

#include "figures/animation.h"
#include "figures/currents.h"
#include "figures/flood.h"
#include "figures/hillshade.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
    if (!isnan(s->knee)) {
        return COLOURS_PEAKS;
    }
    if (spans_zero && strcmp(s->quantity->name, "b") == 0) {
        return COLOURS_RELIEF;
    }
    const bool is_signed = s->quantity->is_own ? fmin(-s->scale.low, s->scale.high) >
                                                     0.05 * fmax(-s->scale.low, s->scale.high)
                                               : strcmp(s->quantity->name, "surface") == 0;
    return spans_zero && is_signed ? COLOURS_SIGNED : s->quantity->colours;
}

static colouring colouring_of(const scene *s)
{
    const colour_map map = colours_of(s);
    const double reach = fmax(-s->scale.low, s->scale.high);
    const range fitted = padded(map == COLOURS_SIGNED ? (range){-reach, reach} : s->scale, 0);
    return (colouring){s->request->limits ? s->scale : fitted, map, s->knee, NULL};
}

static scale_kind values_of(const scene *s)
{
    const bool times = strcmp(s->quantity->name, "arrival_time") == 0;
    const bool is_level = strcmp(s->quantity->name, "surface") == 0 && s->results[0].has_subgrid;
    return (scale_kind){.kind = times ? TIMES : PLAIN_VALUES,
                        .name = is_level ? "surface (m)" : s->quantity->label,
                        .start = NAN};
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
        ok =
            read_image(&s->results[0], find_quantity(&s->results[0], axis == X ? "u" : "v", s->why),
                       record, pixels, flow[axis], s->why);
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
    const double aspect = (a[Y].high - a[Y].low) / (a[X].high - a[X].low) /
                          metric_factor_at(grid, axis_middle(&a[Y]));
    const double slender = fmax(aspect, 1 / aspect);
    const double longest =
        is_sphere(grid) ? fmin(fmax(400 * slender, LONGEST), 2 * LONGEST) : LONGEST;
    const double shortest = is_sphere(grid) ? SHORTEST / 2.0 : SHORTEST;
    pixels[X] = (size_t)fmax(longest / fmax(aspect, 1), shortest);
    pixels[Y] = (size_t)fmax(longest * fmin(aspect, 1), shortest);
}

/* A tsunami is metres high on a few beaches, and would leave the whole ocean in one colour. */
static void find_knee(scene *s, const double *values, size_t count)
{
    const double top = without_peaks(s->scale, values, count).high;
    const bool is_flat = padded(s->scale, 0).high > s->scale.high;
    s->knee = !s->request->limits && !is_flat && top < s->scale.high ? top : NAN;
}

static void mark_peak(const scene *s, const chart *c, peak highest)
{
    const double *const at = highest.place;
    const char *const units = strcmp(s->quantity->name, "max_speed") == 0 ? "m/s" : "m";
    const int digits = (int)fmin(fmax(log10(fabs(highest.value)) + 3, 3), 9);
    phrase place;
    phrase words;
    if (is_sphere(&s->results[0].grid)) {
        const double east = remainder(at[X], 360);
        snprintf(place.chars, sizeof place.chars, "%.6g°%c, %.6g°%c", fabs(east),
                 east < 0 ? 'W' : 'E', fabs(at[Y]), at[Y] < 0 ? 'S' : 'N');
    } else {
        snprintf(place.chars, sizeof place.chars, "x = %.7g m, y = %.7g m", at[X], at[Y]);
    }
    snprintf(words.chars, sizeof words.chars, "peak %.*g %s at %.100s", digits, highest.value,
             units, place.chars);
    draw_mark(c, at, words.chars);
}

/* Reads a map's pixels, and takes them into the scale. */
static bool measure_map(scene *s, size_t record, const size_t pixels[AXES], double *values,
                        peak *highest)
{
    result *const r = &s->results[0];
    const bool of_maxima = is_maximum(s->quantity);
    if (!(of_maxima ? read_maxima(r, s->quantity, record, pixels, values, highest, s->why)
                    : read_image(r, s->quantity, record, pixels, values, s->why)) ||
        !overlay_nests(s->nests, r, s->quantity, record, pixels, values, of_maxima ? highest : NULL,
                       s->why)) {
        return false;
    }
    if (s->quantity->extent == WHERE_FLOODED) {
        return fit_flood(r, s->request->limits, pixels, values, &s->scale, highest, s->why);
    }
    take_into_scale(s, values, pixels[X] * pixels[Y]);
    if (of_maxima) {
        /* The peak may lie in a pixel that is mostly land. */
        take_into_scale(s, &highest->value, 1);
        find_knee(s, values, pixels[X] * pixels[Y]);
    }
    return true;
}

/* Each painter takes its values into the scale, and draws them unless it is only `measuring`. */
static cairo_t *paint_map(scene *s, size_t record, bool measuring)
{
    enum { BAR_ROOM = 162 };
    result *const r = &s->results[0];
    size_t pixels[AXES];
    size_map(&r->grid, pixels);
    const bool has_relief = s->quantity->extent == WHERE_FLOODED;
    double *const values = malloc((has_relief ? 2 : 1) * pixels[X] * pixels[Y] * sizeof *values);
    double *const relief = values && has_relief ? values + pixels[X] * pixels[Y] : NULL;
    cairo_t *page = NULL;
    peak highest = {.value = -INFINITY};
    if ((values ? measure_map(s, record, pixels, values, &highest) : out_of_memory(s->why)) &&
        !measuring && (!relief || shade_relief(r, pixels, relief, s->why))) {
        const int below = MARGIN_BOTTOM + (isfinite(highest.value) ? MARK_ROOM : 0);
        page = open_titled(s, MARGIN_LEFT + (double)pixels[X] + BAR_ROOM,
                           MARGIN_TOP + (double)pixels[Y] + below, record);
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
        colouring colours = colouring_of(s);
        colours.relief = relief;
        draw_image(&c, values, colours, values_of(s));
        if (is_sphere(&r->grid)) {
            draw_outlines(&c, values, colours, values_of(s));
        }
        draw_nest_frames(s->nests, &c);
        draw_axes(&c, places_along(&r->grid, X, longest), places_along(&r->grid, Y, longest),
                  false);
    }
    if (s->request->currents != NO_CURRENTS && all_well(s->why)) {
        paint_currents(s, record, pixels, &c);
    }
    if (page && isfinite(highest.value)) {
        mark_peak(s, &c, highest);
    }
    free(values);
    return page;
}

/* A grid one cell high or wide has nothing to show across, but for currents. */
int fixed_axis(const figure_request *request, const grid_spec *grid)
{
    if (grid->dimensions == 1) {
        return Y;
    }
    if (request->section_axis >= 0 || request->currents != NO_CURRENTS) {
        return request->section_axis;
    }
    return grid->axes[Y].cells == 1 ? Y : grid->axes[X].cells == 1 ? X : -1;
}

/* The axis along which the curve runs. */
static int free_axis(const scene *s, const result *r)
{
    return fixed_axis(s->request, &r->grid) == X ? Y : X;
}

typedef struct {
    double *places, *values;
    size_t count;
} profile;

static profile read_own_profile(scene *s, result *r, const quantity *q, double time, arena *owner)
{
    const int fixed = 1 - free_axis(s, r);
    const grid_axis *const along = &grid_of_line(r, q)->axes[1 - fixed];
    double *const places = arena_allocate(owner, 2 * along->cells, sizeof *places, s->why);
    if (!places) {
        return (profile){0};
    }
    for (size_t n = 0; n < along->cells; n++) {
        places[n] = axis_centre(along, n);
    }
    read_line(r, q, nearest_record(r, time), fixed, s->request->section_at, places + along->cells);
    result_sound(r, s->why);
    return (profile){places, places + along->cells, along->cells};
}

/* The outer one, with the inner one in place of its points between those ends. */
static profile splice(profile outer, profile inner, const grid_axis *ends, arena *owner,
                      failure *why)
{
    const size_t room = outer.count + inner.count;
    double *const places = arena_allocate(owner, 2 * room, sizeof *places, why);
    profile both = {places, places ? places + room : NULL, 0};
    for (size_t n = 0; places && n < 2 * outer.count + inner.count; n++) {
        const bool is_inner = n >= outer.count && n < room;
        const profile *const from = is_inner ? &inner : &outer;
        const size_t k = n - (is_inner ? outer.count : n < room ? 0 : room);
        if (is_inner || (n < room ? from->places[k] < ends->low : from->places[k] > ends->high)) {
            both.places[both.count] = from->places[k];
            both.values[both.count++] = from->values[k];
        }
    }
    return both;
}

/* Of the result `n`, through the finest grid at each place. */
static profile read_profile(scene *s, size_t n, const quantity *q, double time, arena *owner)
{
    const int along = free_axis(s, &s->results[n]);
    const nest_results *const nests = &s->nests[n];
    profile whole = read_own_profile(s, &s->results[n], q, time, owner);
    for (result *nest = nests->results; nest < nests->results + nests->count; nest++) {
        const grid_axis *const across = &nest->grid.axes[1 - along];
        const double at =
            along == Y ? own_x(&nest->grid, s->request->section_at) : s->request->section_at;
        size_t record = 0;
        if ((across->cells == 1 || (at >= across->low && at <= across->high)) &&
            find_nest_record(nest, q, time, &record)) {
            whole = splice(whole, read_own_profile(s, nest, q, time, owner),
                           &nest->grid.axes[along], owner, s->why);
        }
    }
    return whole;
}

static cairo_t *paint_profiles(scene *s, size_t record, bool measuring)
{
    enum { WIDTH = 800, HEIGHT = 460, LEGEND_ROOM = 220 };
    const size_t count = s->request->count;
    const double time = s->results[0].times[record];
    const bool over_bottom = strcmp(s->quantity->name, "surface") == 0;
    const int along = s->request->section_axis == X ? Y : free_axis(s, &s->results[0]);
    arena scratch = {0};
    profile curves[MAX_OVERLAID];
    range span = EMPTY_RANGE;
    for (size_t n = 0; n < count; n++) {
        const grid_axis *const a = &s->results[n].grid.axes[free_axis(s, &s->results[n])];
        curves[n] = read_profile(s, n, s->quantity, time, &scratch);
        take_into_scale(s, curves[n].values, curves[n].count);
        extend_range(&span, (double[]){a->low, a->high}, 2);
    }
    const profile ground =
        over_bottom ? read_profile(s, 0, find_quantity(&s->results[0], "b", s->why), time, &scratch)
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

cairo_t *paint(scene *s, size_t record, bool measuring)
{
    const bool map = fixed_axis(s->request, &s->results[0].grid) < 0;
    return map ? paint_map(s, record, measuring) : paint_profiles(s, record, measuring);
}

/* All frames share one scale, so the records are read twice. */
bool animate(scene *s, const char *path)
{
    const size_t records = s->results[0].records;
    for (size_t record = 0; record < records && all_well(s->why); record++) {
        paint(s, record, true);
    }
    animation *const a =
        animation_open(path, colours_of(s), turning_share(colouring_of(s)), s->why);
    for (size_t record = 0; record < records && all_well(s->why); record++) {
        cairo_t *const page = paint(s, record, false);
        (void)(page && animation_add(a, page, s->why));
    }
    return a && animation_close(a, s->why);
}
