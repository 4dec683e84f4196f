/* A nest's edge: the host's side of kernels/nest. Each call only enqueues, but under MPI. */
#ifndef RIPA_LEVEL_NEST_H
#define RIPA_LEVEL_NEST_H

#include "level/level.h"

/* Allocates the tables of a level's own edge and of its nests' rings, and marks whose each cell
   is. */
bool allocate_edges(level *lv, failure *why);

/* The part of a nest's row in the family table that never changes. */
void describe_nest(const level *lv, double row[NEST_SLOTS]);

/* `when` is IN_STEP or the like. Once the parent has stepped, this hands the nest its ring. */
void level_open_edge(level *lv, int when);

/* After each of the nest's steps. */
void level_turn_edge(level *lv);

/* Gives the parent the nest's means and its ring. A nest that has taken no step has the means that
   it had. False if the nest is known not to have caught up. */
bool level_close_edge(level *lv, int when, bool has_stepped);

/* A nest has no faces on its high edges until this extends its initial flow to them. */
void level_extend_flow(level *lv, failure *why);

/* The ring's cells before those on a side; with SIDES, all of them. */
size_t ring_before(const case_spec *nest, int side);

#endif
