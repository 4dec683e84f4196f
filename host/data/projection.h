/* Coordinate reference systems, through GDAL. A CRS is passed around as WKT. */
#ifndef RIPA_PROJECTION_H
#define RIPA_PROJECTION_H

#include "base/arena.h"
#include "case/grid.h"

#include <string.h>

/* Longitude and latitude on WGS 84. */
#define DEGREES_CRS                                        \
    "GEOGCS[\"WGS 84\",DATUM[\"WGS_1984\",SPHEROID[\"WGS " \
    "84\",6378137,298.257223563]],PRIMEM[\"Greenwich\",0],UNIT[\"degree\",0.0174532925199433]]"

/* What a case says of plain coordinates. */
#define LOCAL_CRS "local"

typedef struct transform transform;

static inline bool is_real_crs(const char *crs)
{
    return crs && strcmp(crs, LOCAL_CRS) != 0;
}

/* Takes "EPSG:n", a PROJ string or WKT. NULL on failure. */
const char *parse_crs(const char *given, arena *owner, failure *why);
const char *local_mercator(const double origin[2], arena *owner, failure *why);
void describe_mapping(grid_spec *grid);
bool is_in_degrees(const char *crs);
bool same_crs(const char *a, const char *b);

/* A transform serves one thread. Points that it cannot move become infinite. */
transform *transform_open(const char *from, const char *to, failure *why);
void transform_points(transform *t, size_t count, double *x, double *y);
void transform_close(transform *t);

#endif
