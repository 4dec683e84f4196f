/* Each of these enqueues one kernel. `from`, `newest` and `state` name a copy of the state. */
#ifndef RIPA_LEVEL_LAUNCHES_H
#define RIPA_LEVEL_LAUNCHES_H

#include "forcing/forcing.h"
#include "level/level.h"

/* See kernels/formulas/evaluate.cl. */
typedef struct {
    size_t formula;
    bool on_rim, has_ghosts;
} evaluation;

void launch_step(level *lv, int from, int tiles);
void launch_evaluate(level *lv, int state, evaluation wanted, cl_mem values);
/* Manning's n along the sides, for a river's sections, if that is a formula. */
void launch_roughness(level *lv, int state);
void launch_tick(level *lv, int newest, int purpose, size_t due);
void launch_reduce(level *lv);
void launch_sections(level *lv, int state);
void launch_fill_state(level *lv, int state, bool remember);
void launch_fill_field(level *lv, cl_mem field, ghost_rule rule);
void launch_pack_halo(level *lv, const cl_mem *fields, size_t field_count, cl_mem places,
                      size_t count, cl_mem packed, bool unpack);

/* Those of kernels/nest, on the newest states. The first and the last run on the nest's parent. */
void launch_read_ring(level *nest, int when, size_t items, size_t first_crossing);
void launch_open_edge(level *nest, int when);
void launch_turn_edge(level *nest);
void launch_average(level *nest, int when, size_t items);
void launch_feed_back(level *nest, int when, size_t items);

/* Those of kernels/links, likewise, for the links of one home. */
struct touch_list;
void launch_read_mouths(level *home, const struct touch_list *touched, bool counts);
void launch_move_water(level *home);
void launch_write_mouths(level *home, const struct touch_list *touched);

#endif
