/* A bar on a terminal, and an occasional line in a log. */
#ifndef RIPA_PROGRESS_H
#define RIPA_PROGRESS_H

#include "solver/solver.h"

typedef struct {
    bool shown, on_terminal, drawn;
    double start_seconds, start_time, last_seconds;
} progress;

progress progress_begin(const solver *s, bool shown);
void progress_update(progress *p, const solver *s);
void progress_end(const progress *p);

#endif
