/* An animated GIF, through giflib. */
#ifndef RIPA_ANIMATION_H
#define RIPA_ANIMATION_H

#include "figures/chart.h"

typedef struct animation animation;

animation *animation_open(const char *path, colour_map map, double zero, failure *why);

/* Also closes the page. All pages must have one size. */
bool animation_add(animation *a, cairo_t *page, failure *why);
bool animation_close(animation *a, failure *why);

#endif
