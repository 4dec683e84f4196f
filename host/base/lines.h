/* The one place that reads users' text files: UTF-8 or UTF-16, with or without a byte-order mark,
   with any line ending. It holds one line at a time. */
#ifndef RIPA_LINES_H
#define RIPA_LINES_H

#include "base/text.h"

#include <stdio.h>

/* A place between two lines. */
typedef struct {
    long offset;
    size_t number;
    bool after_return;
} line_mark;

typedef struct {
    FILE *file;
    enum { ENCODING_UTF8, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG } encoding;
    size_t file_bytes;
    size_t number; /* of the current line, from 1 */
    text line;     /* in UTF-8, without its ending */
    bool after_return;
    line_mark start;
} line_reader;

/* Opens a regular file, so that a pipe or a device cannot hang the run. */
FILE *open_input(const char *path, size_t *bytes, failure *why);

/* Reads the start of such a file, to tell its kind, and returns how much there was: none if it
   cannot be read. `bytes` gets the size of all of it, and may be NULL. */
size_t peek_file(const char *path, char *start, size_t room, size_t *bytes);

bool lines_open(line_reader *reader, const char *path, failure *why);

/* False at the end of the file, and on failure. */
bool lines_next(line_reader *reader, failure *why);

/* Likewise, but joins the next line to the current one with a blank. */
bool lines_extend(line_reader *reader, failure *why);

line_mark lines_tell(const line_reader *reader);
bool lines_seek(line_reader *reader, line_mark mark, failure *why);
bool lines_rewind(line_reader *reader, failure *why);

void lines_close(line_reader *reader);

#endif
