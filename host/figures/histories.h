/* Figures against time, from the CSV files. Each sets `drawn` unless its file is absent. */
#ifndef RIPA_HISTORIES_H
#define RIPA_HISTORIES_H

#include "base/failure.h"

bool draw_diagnostics(const char *folder, const char *title, const char *path, bool *drawn,
                      failure *why);
bool draw_gauges(const char *folder, const char *title, const char *path, bool *drawn,
                 failure *why);

#endif
