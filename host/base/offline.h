#ifndef RIPA_OFFLINE_H
#define RIPA_OFFLINE_H

#include "base/failure.h"

/* Calls `work` on a thread that Linux lets open no socket, whatever a file asks of a library. */
bool run_offline(bool (*work)(void *context, failure *why), void *context, failure *why);

#endif
