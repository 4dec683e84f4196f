/* What a caller hears of a solver at work, and its say in stopping it. */
#ifndef RIPA_LISTENER_H
#define RIPA_LISTENER_H

#include "solver/solver.h"

void tell_warning(const ripa_callbacks *listener, const char *message);

/* Those that it has not heard yet, so this may follow whatever might have added one. */
void tell_warnings(const ripa_callbacks *listener, warnings *list);

void tell_progress(const ripa_callbacks *listener, const solver *s, double end);

/* The greatest answer on any rank; 0 to go on. */
int ask_to_stop(const ripa_callbacks *listener, const team *crew);

#endif
