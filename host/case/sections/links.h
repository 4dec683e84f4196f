/* What the readers of `physics.links` share. */
#ifndef RIPA_CASE_SECTIONS_LINKS_H
#define RIPA_CASE_SECTIONS_LINKS_H

#include "case/values/features.h"

/* An end, before it has a level and cells. */
typedef struct {
    node keys; /* has `json` if the end is of shapes */
    double middle[AXES];
    double radius;       /* NaN if the case gives none */
    double reach;        /* half the link's length */
    double toward[AXES]; /* the way into the link, in metres; 0 if it is not known */
} end_draft;

typedef struct {
    link_spec link;
    end_draft ends[ENDS];
    double length; /* of its line; NaN if it has none */
} link_draft;

/* link_laws.c. `given` is true if the entry's "discharge" is a series, and has been read. */
bool read_law(node n, const feature *f, bool given, link_draft *d);

/* link_formula.c. The first tells whether a formula is of more than t. */
bool is_link_formula(node n);
bool read_link_formula(node n, const feature *f, link_spec *link);

/* link_ends.c. Gives each link its cells and its home. */
bool place_links(case_reader *reader, link_draft *drafts, size_t count);

#endif
