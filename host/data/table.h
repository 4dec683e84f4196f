/* Rows of numbers in a text file, however they are separated: by spaces, tabs, commas or
   semicolons, quoted or not, with decimal points or commas. Skips blank rows and # comments. */
#ifndef RIPA_TABLE_H
#define RIPA_TABLE_H

#include "base/lines.h"

enum { MAX_COLUMNS = 3 };

typedef struct {
    line_reader lines;
    char *rest;     /* of the row, not yet read */
    char separator; /* of this row; ' ' stands for any run of blanks */
    bool has_decimal_commas;
    size_t doubtful_comma, doubtful_point; /* lines with a number like 1,234 or 1.234 */
    size_t columns;                        /* of the records so far */
    size_t headings;                       /* how many columns a row has named */
    int order[MAX_COLUMNS];                /* which value each column holds */
} table;

bool table_open(table *t, const char *path, failure *why);

/* Fails if the file's separators could have been those of thousands. */
bool table_close(table *t, failure *why);

/* False at the end of the file, and on failure. */
bool table_next_row(table *t, failure *why);

/* NULL at the end of the row. */
char *table_next_cell(table *t);

bool table_number(table *t, const char *cell, double *value);

/* The next row of two or three numbers. Rows of text before the first are titles, and where the
   last of them names the columns (time, x, y, lon, lat), those come first whatever their order. */
bool table_next_record(table *t, double values[MAX_COLUMNS], failure *why);

#endif
