/* Files that are installed with the program. */
#ifndef RIPA_SHIPPED_H
#define RIPA_SHIPPED_H

#include "base/arena.h"

/* The path of `name` in the share/ripa nearest to this binary; NULL if there is no such file. A
   wheel has its libraries' data there, under bundle/. */
const char *shipped_path(const char *name, arena *owner);

#endif
