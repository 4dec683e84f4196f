/* What the functions of the public header share. */
#ifndef RIPA_CALL_H
#define RIPA_CALL_H

#include "solver/solver.h"

#include <locale.h>

/* The host program may have set a locale with decimal commas. Each call runs in "C". */
typedef struct {
    locale_t plain, earlier;
    failure why;
} call;

bool open_call(call *c);

static inline bool begin_call(call *c, bool has_arguments)
{
    return open_call(c) && (has_arguments || refuse(&c->why, "an argument is NULL"));
}

/* A failure is kept in `last`, or if that is NULL for the thread. */
ripa_status end_call(const call *c, failure *last);
const failure *last_of_thread(void);

/* Threads read cases and set up solvers in turn, as some of the libraries need. */
void begin_set_up(void);
void end_set_up(void);

/* Good until the case is changed. */
case_source source_of(const ripa_case *given);

ripa_grid describe_cells(const grid_spec *grid);

/* Whether the grid has this field, with `count` values. */
bool check_count(const grid_spec *grid, ripa_field which, size_t count, failure *why);

#endif
