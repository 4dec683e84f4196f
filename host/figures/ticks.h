/* Where an axis has its ticks, what they say, and its label. */
#ifndef RIPA_TICKS_H
#define RIPA_TICKS_H

#include "base/text.h"

typedef struct {
    double low, high;
} range;

/* The values along an axis. Lengths and times are in SI, and get a unit that suits their span. */
typedef struct {
    enum { PLAIN_VALUES, LENGTHS, TIMES, LONGITUDES, LATITUDES } kind;
    const char *name; /* plain values bring their units in it; NULL for no label */
    double start;     /* of times: the date of 0, or NaN */
    double longest;   /* of lengths: the span that chooses the unit, for both axes of a map */
} scale_kind;

#define PLAIN(label) ((scale_kind){.kind = PLAIN_VALUES, .name = (label)})

enum { MOST_TICKS = 24 };

typedef struct {
    size_t count;
    double places[MOST_TICKS];
    char texts[MOST_TICKS][32];
    phrase label;
} tick_set;

/* At most about `room` ticks. */
tick_set choose_ticks(range span, scale_kind kind, double room);

/* "2 d 6 h", or "2024-03-01 06:00 UTC" if there is a `start`. */
phrase describe_moment(double start, double time);

#endif
