/* Drawing with cairo: pages, axes, curves and colour bars. */
#ifndef RIPA_CHART_H
#define RIPA_CHART_H

#include "base/failure.h"
#include "figures/colours.h"
#include "figures/ticks.h"
#include "grid/grid.h"

#include <cairo.h>
#include <math.h>

enum { CURVE_COLOURS = 8, MARGIN_LEFT = 104, MARGIN_TOP = 48, MARGIN_BOTTOM = 62 };

extern const uint32_t curve_colours[CURVE_COLOURS];

#define EMPTY_RANGE ((range){INFINITY, -INFINITY})

/* Takes in the finite ones among `count` values. */
void extend_range(range *r, const double *values, size_t count);

/* Without the highest fiftieth of the values, if those take up more than half of the range and the
   rest is more than noise. */
range without_peaks(range r, const double *values, size_t count);

/* Never empty or flat, and wider by `margin` of its length at each end. */
range padded(range r, double margin);

/* A rectangle of a page, in pixels, and the values that it spans. */
typedef struct {
    cairo_t *page;
    double left, top, size[AXES];
    range spans[AXES];
} chart;

cairo_t *page_open(int width, int height, const char *title);
void page_close(cairo_t *page);
bool page_sound(cairo_t *page, failure *why);

/* Also closes the page. */
bool page_save(cairo_t *page, const char *path, failure *why);

void draw_axes(const chart *c, scale_kind x, scale_kind y, bool grid_lines);

/* Above the chart. One too wide loses its middle. */
void draw_caption(const chart *c, const char *words);
double text_width(cairo_t *page, const char *words);

/* NaN breaks the line. */
void draw_curve(const chart *c, const double *x, const double *y, size_t count, uint32_t colour);
void draw_ground(const chart *c, const double *x, const double *y, size_t count);
void draw_legend(const chart *c, const char *const *labels, size_t count);

/* With COLOURS_PEAKS the scale has two linear parts, which meet at the value `knee`. */
typedef struct {
    range span;
    colour_map map;
    double knee;
    const double *relief; /* the brightness of the land in each pixel; NULL for one colour */
} colouring;

/* The share of the colour bar at which its map turns. */
double turning_share(colouring colours);

/* A value for each pixel of the chart, rows from the bottom, and a colour bar to its right. NaN
   is land, and infinity is water that has no value. */
void draw_image(const chart *c, const double *values, colouring colours, scale_kind kind);

/* Over that image: the coast, and for times a line at each tick of the colour bar. */
void draw_outlines(const chart *c, const double *values, colouring colours, scale_kind kind);

/* A ring round a place, and under the chart a line that says what it marks. */
enum { MARK_ROOM = 22 };
void draw_mark(const chart *c, const double place[AXES], const char *words);

#endif
