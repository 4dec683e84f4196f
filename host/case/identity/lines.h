/* A case's identity is the lines of "key = value" by which a checkpoint knows it again. These
   functions write them, and their wording is part of the checkpoint's format. */
#ifndef RIPA_IDENTITY_LINES_H
#define RIPA_IDENTITY_LINES_H

#include "case/flows.h"
#include "field/field.h"

/* The checkpoint to which a case is compared. An input that has only grown since gets the lines
   that it had then. */
typedef struct {
    const char *lines;
    const char *next; /* where the coming line is likeliest to be */
    double time;
} earlier_identity;

/* The first line that starts so, from `next` on and then from the top; NULL if there is none. */
const char *find_line(earlier_identity *among, const char *start, size_t length);

/* Starts the line that names the keys which the first format lacked. */
#define LATER_KEYS "further_keys ="

/* Lines that start with this help to know a file again, and need not match. */
#define REMARK "# "

void add_number(text *lines, const char *key, double value);
void add_place(text *lines, const char *key, const char *crs, const grid_axis axes[AXES]);
void add_usage(text *lines, const char *key, const timeline *line, conversion meaning);
void add_tide(text *lines, const tide *t, const char *key);
void add_series(text *lines, const series *s, const char *key, earlier_identity *past);
void add_footprint(text *lines, const char *key, footprint cells);
void add_field(text *lines, const field *f, const char *key, earlier_identity *past, failure *why);

/* flows.c. `later` is the line of LATER_KEYS. */
void add_flows(text *lines, text *later, const flow_set *set, earlier_identity *past);

/* files.c */
void add_files(text *lines, const field *f, const char *key, earlier_identity *past, failure *why);

#endif
