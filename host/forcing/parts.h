/* What the forcing's files share with each other. */
#ifndef RIPA_FORCING_PARTS_H
#define RIPA_FORCING_PARTS_H

#include "forcing/forcing.h"
#include "forcing/pieces.h"

#include <limits.h>
#include <pthread.h>

#define NO_KNOT LLONG_MIN

typedef struct {
    double low, high;
} extent;

enum { EARLIER, LATER, COMING, RECORD_BUFFERS };

/* A slot on the device. Only one with records uses more than the first buffer. */
typedef struct {
    const term_slot *slot;
    cl_mem buffers[RECORD_BUFFERS];
    long long knot; /* of the earlier record */

    /* The reader's, while it runs. */
    struct {
        long long knot;
        bool wanted;
        extent values;
        failure trouble;
    } coming;
} held_slot;

/* A value that the clock sets for each step: a series, or the share of a later record. */
typedef struct {
    int reading; /* READ_NEVER and the like */
    size_t number;
    open_series series;
    value_rule rule;
    bool is_level;
    held_slot *records;
    long long first_knot; /* of the pieces on the device */
} curve;

struct forcing {
    forcing_site site;
    arena memory;
    failure trouble;
    held_slot *slots;
    size_t slot_count;
    sampler_set *live; /* NULL if no field is */

    /* Reads and sends the coming records while the device steps. */
    struct {
        sampler_set *samplers; /* NULL if no field has records */
        device lane;
        pthread_t thread;
        bool running;
    } reader;

    curve *curves;
    size_t curve_count;
    cl_mem table;
    double *table_values;
    piece_run *run;
};

/* sending.c */
sampler_set *open_samplers(forcing *f, int paces, bool lasting, failure *why);

/* With a NULL buffer the values are only checked. */
extent send_field(const forcing *f, const real_store *store, sampler_set *samplers,
                  const term_slot *slot, double time, cl_mem buffer, failure *why);
void fill_slot_halo(forcing *f, const term_slot *slot, cl_mem buffer);

/* Refuses values in the wrong unit. `values` are this rank's. */
void judge_values(forcing *f, const term_slot *slot, long long knot, extent values);

/* records.c: each leaves the reader stopped, and start_reader sets it going. */
void move_records(forcing *f, held_slot *held, long long knot);
void stop_reader(forcing *f);
void start_reader(forcing *f);

/* curves.c */
bool open_curves(forcing *f, failure *why);

#endif
