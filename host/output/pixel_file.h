/* pixels.nc: the bottom of a case with subgrid terrain, on its pixels. */
#ifndef RIPA_PIXEL_FILE_H
#define RIPA_PIXEL_FILE_H

#include "case/case.h"
#include "output/dataset.h"

/* Whether the folder has that file, written by Ripa and not cut short. */
bool has_pixel_file(const char *folder);

/* Its axes and CRS are described as those of the open `solution` are. */
bool write_pixel_file(const char *folder, const case_spec *spec, dataset *solution, size_t threads,
                      failure *why);

#endif
