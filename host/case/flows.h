/* The flows that a run records: through its sections, and through its links. */
#ifndef RIPA_CASE_FLOWS_H
#define RIPA_CASE_FLOWS_H

#include "common/layout.h"
#include "field/series.h"
#include "links/layout.h"

typedef struct {
    const char *name;
    const double *segments; /* each the x and y of its start, and then of its end */
    size_t segment_count;
} section_spec;

/* The cells of one level, each as j nx + i, in rising order. */
typedef struct {
    size_t level;
    const size_t *cells;
    size_t count;
} link_end;

typedef struct {
    double number;
    int series; /* among the links', in place of the number; else -1 */
} link_input;

typedef struct {
    const char *name;
    const char *label; /* for messages */
    int law;           /* LAW_WEIR and the like */
    double sizes[SIZES];
    link_input inputs[GIVEN_TRACER + MAX_TRACERS];
    const double *code; /* of its formula: see PUSH_NUMBER */
    size_t code_length;
    link_end ends[ENDS];
    size_t home;
} link_spec;

/* The base has those of all levels. */
typedef struct {
    section_spec *sections;
    link_spec *links;
    series *series;
    size_t section_count, link_count, series_count;
} flow_set;

static inline size_t count_flows(const flow_set *set)
{
    return set->section_count + set->link_count;
}

static inline const char *name_of_flow(const flow_set *set, size_t n)
{
    return n < set->section_count ? set->sections[n].name : set->links[n - set->section_count].name;
}

/* Whether any link has an end on a level. */
static inline bool has_mouths(const flow_set *set, size_t level)
{
    bool any = false;
    for (size_t n = 0; !any && n < set->link_count * ENDS; n++) {
        any = set->links[n / ENDS].ends[n % ENDS].level == level;
    }
    return any;
}

#endif
