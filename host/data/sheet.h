/* A table as a spreadsheet would show it: titles, then perhaps headings and units, then records
   whose cells are numbers, dates or words. Its layout is learnt from the first records. */
#ifndef RIPA_SHEET_H
#define RIPA_SHEET_H

#include "base/limits.h"
#include "data/headings.h"
#include "data/table.h"

typedef enum { CELL_MISSING, CELL_WORD, CELL_CLOCK, CELL_DATE, CELL_NUMBER, CELL_KINDS } cell_kind;

typedef struct {
    const char *text;
    cell_kind kind;
    double number; /* NaN unless it is one */
} cell;

typedef struct {
    heading heading;
    cell_kind kind; /* the commonest but for CELL_MISSING */
    double first;   /* of its numbers */
    bool whole;     /* no number has a decimal mark */
    bool counts;    /* 0, 1, 2 or 1, 2, 3 */
    bool rises;
} column;

typedef struct {
    table table;
    size_t width, headings; /* of the records, and of the row of headings if there is one */
    column columns[MAX_COLUMNS];
    heading remark; /* holds the units, if a title gives them */
    size_t first_line, least_figures;
    size_t stray_line; /* a title with digits between the headings and the records, or 0 */
    size_t count;
    cell cells[MAX_COLUMNS]; /* of the current record; missing from `count` on */
} sheet;

/* A record has at least `figures` numbers or dates, which is 1 or 2. NULL on failure. A file
   without records has width 0. */
sheet *sheet_open(const char *path, size_t figures, failure *why);
bool sheet_rewind(sheet *s, failure *why);

/* False at the end of the file, and on failure. */
bool sheet_next(sheet *s, failure *why);

/* Fails like table_close. */
bool sheet_close(sheet *s, failure *why);

/* Refuses a word, and gives NaN for a mark of a missing value. */
bool sheet_number(const sheet *s, size_t index, double *value, failure *why);

/* A column by its heading or its number from 1. `key` is what the user gave that as. */
bool find_column(const sheet *s, const char *wanted, const char *key, size_t *index, failure *why);

/* The one column of values among those not `taken`. */
bool find_values(const sheet *s, const bool *taken, const char *key, size_t *index, failure *why);

bool is_index(const sheet *s, size_t index);

/* The axis that a column's heading names, or -1. */
int axis_of(const sheet *s, size_t index);

/* The column with this axis's heading, else the first that has no other use, else `width`. */
size_t find_axis(const sheet *s, int axis, const bool *taken);

static inline size_t sheet_line(const sheet *s)
{
    return s->table.lines.number;
}

/* sheet_layout.c */
bool learn_layout(sheet *s, failure *why);

/* Splits the table's current row into `cells`. */
bool split_row(sheet *s, failure *why);

#endif
