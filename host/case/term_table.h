/* What physics.c needs of the table in terms.c. */
#ifndef RIPA_TERM_TABLE_H
#define RIPA_TERM_TABLE_H

#include "case/values/values.h"

/* The keys of `physics` that serve several terms. */
typedef struct {
    double water_density, air_density, mean_air_pressure, heat_capacity, fade_depth;
} physical_constants;

typedef struct {
    node keys; /* the object that holds the term's keys */
    const physical_constants *constants;
    term_slot *slots;
} term_reading;

typedef struct {
    const char *name;   /* of its file, and the start of its functions' names */
    const char *object; /* in `physics`, that holds its keys; NULL if `physics` does */
    const term_input *inputs;
    bool (*read)(const term_reading *r); /* what the inputs do not say; may be NULL */
    bool repeats;                        /* the object may be a list of them */
    bool by_compass;                     /* its vector is eastward and northward */
} term_kind;

enum { MAX_TERM_INPUTS = 16, CORIOLIS_KIND = 0, TERM_KINDS = 14 };

extern const term_kind term_kinds[TERM_KINDS];

/* It must be there. */
const term_kind *find_kind(const char *name);

/* These need the grid, and have readers of their own, in sources.c and tendencies.c. */
extern const term_kind source_kind, tendency_kind;

#endif
