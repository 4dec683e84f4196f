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

/* A pixel is counted row after row, without gaps. */
static inline double value_in(const patch *p, int which, size_t pixel)
{
    return p->fields[which] ? p->fields[which][pixel / p->size[X] * p->pitch + pixel % p->size[X]]
                            : 0;
}

/* The nth pixel along one side of a patch of that size. */
static inline size_t pixel_along(const size_t size[AXES], int side, size_t n)
{
    const size_t edge = side % 2 ? size[side / 2] - 1 : 0;
    return side / 2 == X ? n * size[X] + edge : edge * size[X] + n;
}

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
