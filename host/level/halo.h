#ifndef RIPA_LEVEL_HALO_H
#define RIPA_LEVEL_HALO_H

#include "forcing/forcing.h"
#include "level/level.h"

bool plan_exchange(level *lv, failure *why);

/* Exchange the halo and the sections of one copy of the state, and the limits on the step. On one
   process they do nothing. */
void share_state(level *lv, int state);
void share_limits(level *lv);

/* A step under MPI, with both of those exchanges for the state that it writes. */
void step_with_neighbours(level *lv, int from);

void fill_field_halo(level *lv, cl_mem field, ghost_rule rule);

/* share_state, without the rivers' cross-sections. */
void share_halo(level *lv, int state);

/* Each rank has filled in its own part of a table, and zeros. */
void sum_over_ranks(level *lv, const team *all, cl_mem table, double *room, size_t count);

#endif
