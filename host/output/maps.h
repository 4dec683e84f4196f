/* The maps of a finished solution.nc, as GeoTIFFs beside it. */
#ifndef RIPA_MAPS_H
#define RIPA_MAPS_H

#include "case/case.h"

bool export_maps(const char *folder, const case_spec *spec, failure *why);

#endif
