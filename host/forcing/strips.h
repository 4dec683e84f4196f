/* The values of a segment's fields where its lines of cells meet the side. */
#ifndef RIPA_STRIPS_H
#define RIPA_STRIPS_H

#include "forcing/forcing.h"

typedef struct strip_reader strip_reader;

/* `starts` are those of the segment's lines. NULL on failure. */
strip_reader *strips_open(const case_spec *spec, const segment_spec *segment,
                          const line_start *starts, failure *why);
void strips_close(strip_reader *r);

/* An input at a knot of its timeline if it has one, and else at `time`. NaN on a parent's land. */
bool read_strip(strip_reader *r, int input, long long knot, double time, double *values,
                failure *why);

/* A field of the segment that does not change. */
bool sample_strip(strip_reader *r, const field *f, double *values, failure *why);

/* nesting.c: all of a parent's inputs at once, each `segment->count` long. */
bool read_parent_record(const case_spec *spec, const segment_spec *segment,
                        const line_start *starts, long long knot, double *values, failure *why);

#endif
