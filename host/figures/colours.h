/* Colour maps. */
#ifndef RIPA_COLOURS_H
#define RIPA_COLOURS_H

#include <stdint.h>

typedef enum {
    COLOURS_SEA,
    COLOURS_GROWTH,
    COLOURS_HEAT,
    COLOURS_DUSK,
    COLOURS_FLOOD,
    COLOURS_SIGNED,
    COLOURS_RELIEF,
    COLOURS_PEAKS
} colour_map;

enum { SHADES = 216, LAND_COLOUR = 0xb9ad98 };

/* As 0xRRGGBB, from the lowest value to the highest. The last three maps turn at `zero`, a share of
   the way. */
void fill_shades(colour_map map, double zero, uint32_t shades[SHADES]);

#endif
