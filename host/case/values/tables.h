/* A small table in a file, which its key reads row by row. */
#ifndef RIPA_CASE_TABLES_H
#define RIPA_CASE_TABLES_H

#include "case/keys/keys.h"
#include "data/table/sheet.h"

typedef bool row_reader(node n, sheet *s, void *context);

/* `n` is its path, or has that as "file". A row has at least so many `figures`: see sheet_open. */
bool read_table_file(node n, size_t figures, row_reader *read, void *context);

#endif
