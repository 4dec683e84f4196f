/* Memory that lives as long as its owner and is freed all at once. */
#ifndef RIPA_ARENA_H
#define RIPA_ARENA_H

#include "base/failure.h"

typedef struct {
    struct arena_block *newest;
} arena;

/* Each returns NULL, with the failure recorded, when memory runs out. Memory comes zeroed. */
void *arena_allocate(arena *owner, size_t count, size_t size, failure *why);
char *arena_format(arena *owner, failure *why, const char *format, ...) PRINTF_LIKE(3);
void *arena_copy(arena *owner, const void *bytes, size_t size, failure *why);

/* Frees one allocation early, if it is among the newest few. */
void arena_give_back(arena *owner, const void *allocation);

/* Calls `release` when the arena is freed, or at once if memory runs out. */
bool arena_defer(arena *owner, void (*release)(void *), void *argument, failure *why);

void arena_free(arena *owner);

#endif
