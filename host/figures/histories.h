/* Figures against time, from the CSV files. */
#ifndef RIPA_HISTORIES_H
#define RIPA_HISTORIES_H

#include "figures/result.h"

typedef bool history_painter(const char *folder, const result *r, const char *path, failure *why);

history_painter draw_diagnostics, draw_gauges, draw_flows;

/* Of the section or link `only`; with NULL, of them all. */
bool draw_hydrographs(const char *folder, const result *r, const char *only, const char *path,
                      failure *why);

#endif
