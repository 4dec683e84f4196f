/* A driver's LLVM takes over most signals as it starts. It then swallows some, and
   answers Ctrl-C by deleting the files that it is working on. The host program gets them back. */
#ifndef RIPA_HANDLERS_H
#define RIPA_HANDLERS_H

#include <signal.h>

enum { STANDARD_SIGNALS = 32 };

typedef struct {
    struct sigaction actions[STANDARD_SIGNALS];
} signal_handlers;

void note_handlers(signal_handlers *before);
void restore_handlers(const signal_handlers *before);

#endif
