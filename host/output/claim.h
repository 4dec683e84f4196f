/* Whether a run may write to a folder. It replaces only what an earlier run wrote, and never one of
   its own inputs. */
#ifndef RIPA_CLAIM_H
#define RIPA_CLAIM_H

#include "case/case.h"

/* Says whether claim_folder would object, and changes nothing. */
bool inspect_folder(const char *folder, const case_spec *spec, ripa_start mode, failure *why);

/* Makes the folder and locks it against other runs, until `lock` is closed or the process dies. */
bool claim_folder(const char *folder, const case_spec *spec, ripa_start mode, int *lock,
                  failure *why);

/* Removes what an earlier run wrote. */
bool clear_folder(const char *folder, const case_spec *spec, failure *why);

#endif
