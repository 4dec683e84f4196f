#ifndef RIPA_LEVEL_GAUGES_H
#define RIPA_LEVEL_GAUGES_H

#include "level/level.h"

/* For each of `rows` times, for each gauge, sample_slots values. SAMPLE_TIME is the whole time. */
typedef struct {
    const double *values;
    size_t rows;
} gauge_samples;

bool place_gauges(level *lv, failure *why);

/* The most steps that one batch may take, since the device keeps each step's samples. */
size_t longest_batch(const level *lv);

/* These fetch so many rows from the device. */
void collect_gauges(level *lv, size_t rows);
void collect_flows(level *lv, size_t rows);

/* The samples of the last call that stepped or settled the level. */
gauge_samples level_samples(const level *lv);

#endif
