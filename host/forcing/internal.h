/* What the forcing's files share with each other. */
#ifndef RIPA_FORCING_INTERNAL_H
#define RIPA_FORCING_INTERNAL_H

#include "forcing/forcing.h"
#include "forcing/pieces.h"
#include "forcing/strips.h"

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
    double most;    /* the greatest value of its pattern at t = 0, over the whole grid */

    /* The reading thread owns these while it runs. */
    struct {
        long long knot;
        bool wanted;
        extent values;
        failure trouble;
    } coming;
} held_slot;

/* A strip is a field along a segment of the boundary. Every process holds all of it. */
typedef struct {
    strip_reader *reader;
    size_t segment;
    int input;
    long long knot; /* of the earlier record */
    double *records[RECORD_BUFFERS];
    double most; /* the greatest depth or discharge, if it is the segment's value */
    bool has_coming;
} held_strip;

/* A value that the clock sets for each step: a series, or the weight of a later record. */
typedef struct {
    int reading; /* READ_NEVER and the like */
    size_t number;
    open_series series;
    value_rule rule;
    bool is_level;
    bool is_inflow;        /* water enters by it */
    const double *wetting; /* of rain or a source: the most depth a second that its unit adds */
    held_slot *records;
    held_strip *strip;
    long long first_knot; /* of the pieces on the device */
} curve;

struct forcing {
    forcing_setup setup;
    arena memory;
    failure trouble;
    held_slot *slots;
    size_t slot_count;
    sampler_set *live; /* NULL if no field is */

    /* Reads and sends the coming records while the device steps. */
    struct {
        sampler_set *samplers; /* NULL if no field has records */
        device uploader;
        pthread_t thread;
        bool running;
    } reader;

    /* The sides. */
    strip_reader *strip_readers[MAX_SEGMENTS];
    held_strip strips[MAX_SEGMENTS * SIDE_INPUTS];
    size_t strip_count;
    double datum;
    double *lines, *spare_lines;
    cl_mem lines_buffer;

    curve *curves;
    size_t curve_count;
    double wetting_scale;
    cl_mem table;
    double *table_values;
    piece_run *run;
};

static inline bool is_rain(const term_slot *slot)
{
    return slot->input->form == AS_RAINFALL && (slot->input->hooks & HOOK_WET);
}

/* Whether its pace has a bit in `paces`, and the host can sample it. */
static inline bool is_sampled(const term_slot *slot, int paces)
{
    return (paces >> slot->pace & 1) && !(slot->pattern.uses & USES_STATE);
}

/* upload.c */
sampler_set *open_samplers(forcing *f, int paces, bool lasting, failure *why);

/* With a NULL buffer the values are only checked. */
extent send_field(const forcing *f, const real_store *store, sampler_set *samplers,
                  const term_slot *slot, double time, cl_mem buffer, failure *why);
void fill_slot_halo(forcing *f, const term_slot *slot, cl_mem buffer);

/* Refuses values that are plainly in the wrong unit. `values` are this rank's. */
void check_units(forcing *f, const term_slot *slot, long long knot, extent values);

/* records.c: each leaves the reader stopped, and start_reader sets it going. */
void move_records(forcing *f, held_slot *held, long long knot);
void stop_reader(forcing *f);
void start_reader(forcing *f);

/* boundary.c */
bool open_sides(forcing *f, failure *why);
void close_sides(forcing *f);
const side_input *input_of(const forcing *f, const held_strip *strip);
void move_strip(forcing *f, held_strip *strip, long long knot);
bool sample_live_strips(forcing *f, double time); /* false if there are none */

/* Sends the strips as they are held. `numbers` may be NULL. */
void send_sides(forcing *f, double numbers[NUMBERS]);

/* curves.c */
bool open_curves(forcing *f, failure *why);

#endif
