/* A survey samples a case on the pixels of its subgrid terrain, a strip of cells at a time, so that
   no more of it is ever in memory. */
#ifndef RIPA_SURVEY_H
#define RIPA_SURVEY_H

#include "subgrid/terrain.h"

/* The pixels of one cell. A field that they do not have is NULL. */
typedef struct {
    const double *fields[PIXEL_FIELDS];
    size_t size[AXES], pitch;
} patch;

typedef struct survey survey;

/* NULL on failure. */
survey *survey_open(terrain t, size_t threads, failure *why);
void survey_close(survey *s);

/* The rows of cells that make a strip of that width. */
size_t rows_per_strip(const terrain *t, size_t width);

/* Samples a strip, in place of the last. */
bool survey_strip(survey *s, cell_block cells, failure *why);

/* Of a cell of that strip, counted in the whole grid. */
patch patch_of(const survey *s, size_t i, size_t j);

#endif
