/* A map's pixels, its colour bar and its outlines. */
#include "figures/pen.h"

#include <string.h>

static uint32_t colour_at(double share, const uint32_t shades[SHADES])
{
    if (!isfinite(share)) {
        return isnan(share) ? LAND_COLOUR : FAINT;
    }
    return shades[share >= 1 ? SHADES - 1 : share > 0 ? (size_t)(share * SHADES) : 0];
}

static uint32_t grey(double brightness)
{
    return (uint32_t)(255 * fmin(fmax(brightness, 0), 1)) * 0x010101;
}

double turning_share(colouring colours)
{
    const range span = colours.span;
    return colours.map == COLOURS_PEAKS ? 0.6 : -span.low / (span.high - span.low);
}

static double share_of(colouring colours, double value)
{
    const range span = colours.span;
    const double turn = turning_share(colours);
    if (colours.map != COLOURS_PEAKS) {
        return (value - span.low) / (span.high - span.low);
    }
    return value <= colours.knee
               ? turn * (value - span.low) / (colours.knee - span.low)
               : turn + (1 - turn) * (value - colours.knee) / (span.high - colours.knee);
}

/* Without values it paints the colour bar's ramp. */
static void paint_pixels(const chart *c, const double *values, colouring colours,
                         const uint32_t shades[SHADES])
{
    cairo_surface_t *const surface = cairo_get_target(c->page);
    cairo_surface_flush(surface);
    unsigned char *const data = cairo_image_surface_get_data(surface);
    const size_t stride = (size_t)cairo_image_surface_get_stride(surface);
    const size_t width = (size_t)c->size[X];
    const size_t height = (size_t)c->size[Y];
    for (size_t row = 0; data && row < height; row++) {
        unsigned char *const line = data + ((size_t)c->top + height - 1 - row) * stride +
                                    (size_t)c->left * sizeof(uint32_t);
        for (size_t i = 0; i < width; i++) {
            uint32_t colour = colour_at(values ? share_of(colours, values[row * width + i])
                                               : (double)row / (double)height,
                                        shades);
            if (values && colours.relief && isnan(values[row * width + i])) {
                colour = grey(colours.relief[row * width + i]);
            }
            memcpy(line + i * sizeof colour, &colour, sizeof colour);
        }
    }
    cairo_surface_mark_dirty(surface);
}

/* Under the colour bar, for the colours that it lacks. */
static void draw_key(const chart *bar, const double *values, size_t count)
{
    static const struct {
        const char *name;
        uint32_t colour;
    } keys[] = {{"land", LAND_COLOUR}, {"not reached", FAINT}};
    bool seen[COUNT_OF(keys)] = {false};
    for (size_t n = 0; n < count; n++) {
        seen[isinf(values[n]) != 0] |= !isfinite(values[n]);
    }
    double y = bar->top + bar->size[Y] + 26;
    for (size_t n = 0; n < COUNT_OF(keys); n++) {
        if (seen[n]) {
            stroke(bar->page, bar->left, y, bar->size[X], 0, keys[n].colour, 14);
            write_text(bar->page, bar->left + bar->size[X] + 8, y, 0, false, keys[n].name);
            y += 20;
        }
    }
}

static chart bar_beside(const chart *c, range scale)
{
    return (chart){c->page, c->left + c->size[X] + 22, c->top, {20, c->size[Y]}, {{0, 1}, scale}};
}

/* A point on each end of the bar that some values lie beyond. */
static void draw_overflows(const chart *bar, const double *values, size_t count,
                           const uint32_t shades[SHADES])
{
    range reached = EMPTY_RANGE;
    extend_range(&reached, values, count);
    for (int end = 0; end < 2; end++) {
        if (end ? reached.high > bar->spans[Y].high : reached.low < bar->spans[Y].low) {
            const double y = end ? bar->top - 0.5 : bar->top + bar->size[Y] + 0.5;
            cairo_move_to(bar->page, bar->left - 0.5, y);
            cairo_line_to(bar->page, bar->left + bar->size[X] / 2, y + (end ? -12 : 12));
            cairo_line_to(bar->page, bar->left + bar->size[X] + 0.5, y);
            set_colour(bar->page, shades[end ? SHADES - 1 : 0]);
            cairo_fill_preserve(bar->page);
            set_colour(bar->page, INK);
            cairo_stroke(bar->page);
        }
    }
}

/* Each part of a scale has its own ticks. Those of the upper one keep clear of the knee. */
static phrase draw_bar_ticks(const chart *bar, colouring colours, scale_kind kind)
{
    enum { CLEARANCE = 14 };
    if (colours.map != COLOURS_PEAKS) {
        return draw_ticks(bar, Y, kind, 1, false);
    }
    chart upper = *bar;
    chart lower = *bar;
    const double height = (1 - turning_share(colours)) * bar->size[Y];
    upper.size[Y] = height - CLEARANCE;
    upper.spans[Y].low = colours.knee + (colours.span.high - colours.knee) * CLEARANCE / height;
    lower.top += height;
    lower.size[Y] -= height;
    lower.spans[Y].high = colours.knee;
    stroke(bar->page, bar->left, floor(lower.top) + 0.5, bar->size[X], 0, INK, 1);
    draw_ticks(&upper, Y, kind, 1, false);
    return draw_ticks(&lower, Y, kind, 1, false);
}

void draw_image(const chart *c, const double *values, colouring colours, scale_kind kind)
{
    uint32_t shades[SHADES];
    fill_shades(colours.map, turning_share(colours), shades);
    paint_pixels(c, values, colours, shades);
    const chart bar = bar_beside(c, colours.span);
    paint_pixels(&bar, NULL, colours, shades);
    const phrase label = draw_bar_ticks(&bar, colours, kind);
    draw_frame(&bar);
    draw_overflows(&bar, values, (size_t)(c->size[X] * c->size[Y]), shades);
    write_text(c->page, bar.left + 118, bar.top + bar.size[Y] / 2, 0.5, true, label.chars);
    if (!colours.relief) {
        draw_key(&bar, values, (size_t)(c->size[X] * c->size[Y]));
    }
}

/* -1 on land, else how many of the levels lie below. */
static int zone_of(double value, colour_map map, const tick_set *levels)
{
    if (isnan(value) || (map == COLOURS_RELIEF && value > 0)) {
        return -1;
    }
    int zone = 0;
    for (size_t n = 0; n < levels->count; n++) {
        zone += levels->places[n] > 0 && levels->places[n] < value;
    }
    return zone;
}

void draw_outlines(const chart *c, const double *values, colouring colours, scale_kind kind)
{
    const colour_map map = colours.map;
    const chart bar = bar_beside(c, colours.span);
    const tick_set levels = kind.kind == TIMES ? ticks_along(&bar, Y, kind) : (tick_set){0};
    const size_t width = (size_t)c->size[X];
    for (size_t n = width; n < width * (size_t)c->size[Y]; n++) {
        const int own = zone_of(values[n], map, &levels);
        const size_t row = n / width;
        if (n % width > 0 && (own != zone_of(values[n - 1], map, &levels) ||
                              own != zone_of(values[n - width], map, &levels))) {
            cairo_rectangle(c->page, c->left + (double)(n % width),
                            c->top + c->size[Y] - 1 - (double)row, 1, 1);
        }
    }
    cairo_set_source_rgba(c->page, 0.1, 0.1, 0.1, 0.7);
    cairo_fill(c->page);
}
