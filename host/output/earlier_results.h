/* Whether the files of a result folder are still those that its checkpoint counts on. */
#ifndef RIPA_EARLIER_RESULTS_H
#define RIPA_EARLIER_RESULTS_H

#include "output/checkpoint.h"

/* It changes nothing, so a resume that it refuses costs no record. */
bool check_earlier_results(const char *folder, const case_spec *spec, const bookmark *mark,
                           failure *why);

#endif
