/* What chart.c shares with image.c. */
#ifndef RIPA_PEN_H
#define RIPA_PEN_H

#include "figures/chart.h"

enum { INK = 0x222222, FAINT = 0xe4e4e4 };

void set_colour(cairo_t *page, uint32_t colour);

/* `align` runs from 0, for text that starts at x, to 1, for text that ends there. */
void write_text(cairo_t *page, double x, double y, double align, bool upright, const char *words);
void stroke(cairo_t *page, double x, double y, double dx, double dy, uint32_t colour, double width);
tick_set ticks_along(const chart *c, int axis, scale_kind kind);

/* `side` is -1 for the left, else 1. Returns the axis's label. */
phrase draw_ticks(const chart *c, int axis, scale_kind kind, double side, bool grid_lines);
void draw_frame(const chart *c);

void choose_font(cairo_t *page);

#endif
