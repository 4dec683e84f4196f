/* A bar on a terminal, and an occasional line in a log. */
#ifndef RIPA_PROGRESS_H
#define RIPA_PROGRESS_H

#include <ripa/ripa.h>
#include <stdbool.h>

typedef struct {
    bool begun, on_terminal, drawn;
    double start_seconds, start_time, last_seconds;
} progress;

progress progress_begin(void);
void progress_update(void *bar, const ripa_progress *at);
void progress_end(const progress *p);

#endif
