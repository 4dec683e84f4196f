/* The host's side of kernels/links. */
#ifndef RIPA_LEVEL_LINKS_H
#define RIPA_LEVEL_LINKS_H

#include "level/band.h"
#include "level/level.h"

/* Once all the levels exist, and before their kernels do. */
bool open_links(level *const *levels, failure *why);

/* Enqueues the work of the links that have their home here, for the step just chosen. */
void level_move_water(level *lv);

/* Sets the lowest ground at each end of those links, ENDS for each link of the case. */
void find_link_grounds(level *lv, double *grounds);

/* Reads the table into the base's `links.rows`, and returns the number of links. */
size_t fetch_links(level *base);

/* What all links keep from one step to the next, for a checkpoint. Every rank has all of it. */
size_t link_memory_size(const case_spec *spec);
void read_link_memory(level *base, double *values);
void write_link_memory(level *base, const double *values);

/* Adds the heat and the tracers that links have put into the water. */
void add_link_budget(level *base, budget_totals *entered);

#endif
