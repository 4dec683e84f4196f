/* A survey samples a case on the pixels of its subgrid terrain, a strip of cells at a time, so that
   no more of it is ever in memory. */
#ifndef RIPA_SURVEY_H
#define RIPA_SURVEY_H

#include "case/case.h"

enum { PIXEL_BOTTOM, PIXEL_ROUGHNESS, PIXEL_WATER, PIXEL_FIELDS };

/* The pixels of one cell. A field that the case does not have on them is NULL. The water is the
   initial depth or surface, whichever the case gives. */
typedef struct {
    const double *fields[PIXEL_FIELDS];
    size_t size[AXES], pitch;
} patch;

typedef struct survey survey;

/* It samples the first `field_count` of those fields. NULL on failure. */
survey *survey_open(const case_spec *spec, size_t field_count, size_t threads, failure *why);
void survey_close(survey *s);

/* The rows of cells that make a strip of that width. */
size_t rows_per_strip(const case_spec *spec, size_t width);

/* Samples a strip, in place of the last. */
bool survey_strip(survey *s, cell_block cells, failure *why);

/* Of a cell of that strip, counted in the whole grid. */
patch patch_of(const survey *s, size_t i, size_t j);

#endif
