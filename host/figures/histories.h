/* Figures against time, from the CSV files. */
#ifndef RIPA_HISTORIES_H
#define RIPA_HISTORIES_H

#include "figures/result.h"

typedef bool history_painter(const char *folder, const result *r, const char *path, failure *why);

history_painter draw_diagnostics, draw_gauges;

#endif
