/* Evaluates fields on runs of cells, on one thread or several. */
#ifndef RIPA_SAMPLER_H
#define RIPA_SAMPLER_H

#include "field/values.h"

enum { SAMPLER_RUN = 512 };

/* Fields that are open for sampling on one block of the grid, by several threads. */
typedef struct sampler_set sampler_set;

/* `fields` ends with NULL, and must include the bottom and the depth if a formula uses them. Fields
   in time give their values at t = 0. A `lasting` set holds what it needs of its other files, and
   never reads them again; its fields in time wait for samplers_seek. */
sampler_set *samplers_open(field_context context, const field *const *fields, cell_block block,
                           size_t threads, bool lasting, failure *why);

/* Turns a set that is not lasting to another block. What it holds already is not read again. */
bool samplers_move(sampler_set *set, cell_block block, failure *why);

/* Reads the record at a knot of the field's timeline. `has_gaps` is set if the file lacks values
   near the block. */
bool samplers_seek(sampler_set *set, const field *f, long long knot, bool *has_gaps, failure *why);

/* How many may sample at once: one, while a file is read in strips. */
size_t samplers_threads(const sampler_set *set);
void samplers_close(sampler_set *set);

/* What to sample. `b` and `h` are the point values of the bottom and the depth on this run, or NULL
   if the caller does not have them. */
typedef struct {
    sampler_set *set;
    size_t thread;
    cell_run run;
    double time;
    const double *b, *h;
    bool on_side; /* the values are wanted where the cells touch `side` */
    int side;
} sampling;

bool sample_field(const sampling *where, const field *f, double *values, failure *why);

/* Samples a field on all cells, row after row, on one thread. */
bool sample_grid(field_context context, const field *f, double *values, failure *why);
/* Samples a field, and checks its values. */
bool sample_checked(const sampling *where, const field *f, value_rule rule, double *values,
                    failure *why);

#endif
