/* The forcing of a block: the inputs of its terms and of its boundary conditions, kept on the
   device for the coming steps. Like a device it keeps its first failure and goes on, and all ranks
   make the same calls in the same order. */
#ifndef RIPA_FORCING_H
#define RIPA_FORCING_H

#include "case/case.h"
#include "device/store.h"

typedef struct forcing forcing;

/* The cell in which a line meets a side, at the start. */
typedef struct {
    double bed, h, surface, theta;
} line_start;

/* How a field goes on beyond the grid. */
typedef struct {
    int signs[AXES]; /* -1 on each axis where a wall's mirror reverses it */
    bool one_row;    /* it is uniform, and stored so */
} ghost_rule;

/* What the forcing needs of its level. */
typedef struct {
    const case_spec *spec;
    const team *team;
    real_store store;
    size_t threads;
    const bool *land; /* for each cell of the block, if wants_land; it must outlive the forcing */
    const line_start *side_starts; /* so must these */

    void (*fill_halo)(void *owner, cl_mem field, ghost_rule rule);
    void *owner;
} forcing_setup;

/* Whether some file may have gaps only under land, so that the forcing must know which cells are
   dry. */
bool wants_land(const case_spec *spec);

/* The whole fields that the device holds for a slot. */
size_t fields_held(const case_spec *spec, const term_slot *slot);

/* Behind a wall lies the mirror image of the flow, and so of what drives it. */
ghost_rule ghost_rule_of(const term_slot *slot);

/* Makes no call that other ranks must share. NULL if memory runs out. */
forcing *forcing_open(forcing_setup setup, failure *why);
void forcing_close(forcing *f);
bool forcing_sound(const forcing *f, failure *why);

/* Sends the fields that do not change. */
void forcing_load(forcing *f);

/* A slot's two buffers: its pattern and NULL, or the records before and after. */
const cl_mem *forcing_fields(const forcing *f, size_t slot);

/* A slot's greatest value at t = 0; 0 if it has records. */
double forcing_first_maximum(forcing *f, size_t slot);

/* Where a slot's numbers start among those of the case. */
static inline int slot_numbers(int slot)
{
    return NUMBER_SLOT + SLOT_NUMBERS * slot;
}

static inline size_t segment_numbers(size_t segment)
{
    return NUMBER_SEGMENT + SEGMENT_NUMBERS * segment;
}

/* The table of lines of kernels/boundary/segments.cl; NULL without segments. */
cl_mem forcing_lines(const forcing *f);

/* Sets the fields, and their part of `numbers`, for one instant. */
void forcing_set_time(forcing *f, double time, double datum, double numbers[NUMBERS]);

typedef struct {
    double from, until;     /* the steps to come; they may stop sooner */
    double target;          /* on which they would land */
    double datum;           /* from which the device counts water levels */
    double time_resolution; /* the shortest feature to follow in any formula */
    double fall_time;       /* the same for water that enters */
} time_window;

/* Sends the curves of kernels/clock/curves.cl. Returns the time at which the records run out. */
double forcing_send_curves(forcing *f, time_window coming);
cl_mem forcing_curves(const forcing *f, size_t *count);

/* After STOP_NEEDS_FORCING, brings in the records that the clock asks for. */
void forcing_swap_records(forcing *f, double numbers[NUMBERS]);

/* A live field is a formula of both time and place that the device cannot take: along a side, or
   in layers. The host samples it for each step. */
bool forcing_is_live(const forcing *f);
void forcing_sample_live(forcing *f, double start, double dt);

/* Looks through all the records of the run for what would stop it. */
void forcing_inspect(forcing *f);

#endif
