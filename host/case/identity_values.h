/* The lines by which identity.c knows a value again. */
#ifndef RIPA_IDENTITY_VALUES_H
#define RIPA_IDENTITY_VALUES_H

#include "case/field.h"

void add_number(text *lines, const char *key, double value);
void add_place(text *lines, const char *key, const char *crs, const grid_axis axes[AXES]);
void add_usage(text *lines, const char *key, const timeline *line, conversion meaning);
void add_tide(text *lines, const tide *t, const char *key);
void add_series(text *lines, const series *s, const char *key);
void add_footprint(text *lines, const char *key, footprint cells);
void add_field(text *lines, const field *f, const char *key, failure *why);

#endif
