#ifndef RIPA_LISTING_H
#define RIPA_LISTING_H

#include "base/arena.h"

/* The names in a folder that match a pattern of the shell, in the order of their bytes, up to a
   NULL. There are none if it cannot be read, or on failure. */
const char *const *list_folder(const char *folder, const char *pattern, arena *owner, failure *why);

#endif
