/* What the heading of a column says. */
#ifndef RIPA_HEADINGS_H
#define RIPA_HEADINGS_H

#include "base/text.h"

typedef struct {
    char text[80];  /* as written */
    char name[80];  /* without what stands in brackets */
    char word[24];  /* the first, in small letters */
    char units[64]; /* empty if it states none */
} heading;

typedef enum {
    HEADS_VALUES,
    HEADS_TIME,
    HEADS_X,
    HEADS_Y,
    HEADS_LONGITUDE,
    HEADS_LATITUDE,
    HEADS_INDEX,
    HEADS_REMARKS /* flags of quality, names of stations */
} heading_role;

heading parse_heading(const char *words);
heading_role role_of(const heading *h);

/* A word that is plainly a unit, in brackets or not. */
bool is_unit_word(const char *word);
bool is_time_unit_word(const char *word);

/* Sets the units from a cell of a row of units. */
void set_units(heading *h, const char *words);

#endif
