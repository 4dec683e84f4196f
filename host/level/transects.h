/* A transect is the faces of one level that a section crosses. */
#ifndef RIPA_LEVEL_TRANSECTS_H
#define RIPA_LEVEL_TRANSECTS_H

#include "level/level.h"

/* Loads the tables of kernels/muscl/transects.cl, if any section crosses the level. */
bool load_transects(level *lv, failure *why);

#endif
