/* What is allowed, but may not be what the user meant. */
#ifndef RIPA_WARNINGS_H
#define RIPA_WARNINGS_H

#include "base/arena.h"

typedef struct warning {
    struct warning *next;
    bool is_told;
    char message[]; /* one line of valid UTF-8 */
} warning;

/* In the order given. The arena owns them. */
typedef struct {
    arena *owner;
    warning *first;
} warnings;

/* A message that is there already is not repeated. Fails only for lack of memory. */
bool add_warning(warnings *list, failure *why, const char *format, ...) PRINTF_LIKE(3);

#endif
