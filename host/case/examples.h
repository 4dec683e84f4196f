/* The shipped cases, which are the files configs/GROUP/NAME.json. */
#ifndef RIPA_EXAMPLES_H
#define RIPA_EXAMPLES_H

#include "base/arena.h"
#include "base/text.h"

typedef struct {
    const char *group, *name, *folder, *path;
    const char *notes; /* the path of NAME.txt, which says where its data come from; or NULL */
} example;

/* In order of group and name, up to one without a path. NULL on failure. */
const example *list_examples(arena *owner, failure *why);

/* By NAME or GROUP/NAME, with or without .json. */
const example *find_example(const char *name, arena *owner, failure *why);

#endif
