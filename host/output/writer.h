/* A thread that writes snapshots while the device steps on. Its queue is bounded in bytes. While
   it has work, no other thread may call netCDF, which is not thread-safe. */
#ifndef RIPA_WRITER_H
#define RIPA_WRITER_H

#include "output/csv.h"
#include "output/solution.h"

typedef struct writer writer;

/* The writer frees the band or the values. */
typedef struct {
    enum { WRITE_BAND, WRITE_MAP, END_RECORD } kind;
    solution_file *solution; /* NULL for a band that is only summed */
    bool is_summed;          /* a band goes into the diagnostics, and a record's end writes those */
    band *band;
    const char *name;
    slab part;
    double *values;
    long long step;
    double time, dt;
    budget_totals entered;
    double totals[MAX_TOTALS];
} write_job;

writer *writer_start(csv_file tables[TABLES], size_t queue_bytes, failure *why);

/* Waits while the queue is full. Each of these fails if any job so far has. */
bool writer_submit(writer *w, write_job job, failure *why);
bool writer_sound(writer *w, failure *why);
bool writer_drain(writer *w, failure *why);
bool writer_stop(writer *w, failure *why);

#endif
