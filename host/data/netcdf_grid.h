/* How a raster lies in a NetCDF variable: raster_netcdf.c finds that out, and netcdf_grid.c reads
   by it. */
#ifndef RIPA_NETCDF_GRID_H
#define RIPA_NETCDF_GRID_H

#include "data/cf_file.h"

enum { MAX_FILLS = 16 };

typedef struct {
    phrase name;
    size_t start[MAX_RANK]; /* on the further dimensions */
    int places[AXES];       /* among the dimensions; -1 for the y of a profile */
    int time_place;         /* likewise; -1 without a time axis */
    bool backwards[AXES];
    double fills[MAX_FILLS + 2], valid[2];
    size_t fill_count;
    double wrap; /* added to a negative value of a type that is really unsigned */

    /* The dimension over which a mean is taken, if there are levels. */
    int level_place;
    size_t levels;
    const double *thicknesses;

    /* Of a result: the depth up to which a cell is dry; NaN for a map, which has gaps there. */
    double film;
} netcdf_grid;

/* A stored number, still packed; NaN if it marks a gap. */
double cf_decode(const netcdf_grid *g, double stored);

/* For a raster whose details are a netcdf_grid. */
extern const raster_format netcdf_format;

bool cf_describe_values(raster *r, cf_variable v, netcdf_grid *g, warnings *notes, failure *why);

#endif
