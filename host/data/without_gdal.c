/* What a build without GDAL answers when asked for it. */
#include "data/projection.h"
#include "data/raster.h"

/* NOLINTBEGIN(readability-non-const-parameter): the signatures are those of the headers. */

static void *lack(failure *why)
{
    (void)refuse(why, "this needs GDAL, and this ripa was built without it; install libgdal-dev "
                      "and rebuild, or use a text grid in plain coordinates");
    return NULL;
}

const char *parse_crs(const char *given, arena *owner, failure *why)
{
    (void)given, (void)owner;
    return lack(why);
}

const char *local_mercator(const double origin[2], arena *owner, failure *why)
{
    (void)origin, (void)owner;
    return lack(why);
}

void describe_mapping(grid_spec *grid)
{
    (void)grid;
}

bool is_in_degrees(const char *crs)
{
    (void)crs;
    return true;
}

bool same_crs(const char *a, const char *b)
{
    (void)a, (void)b;
    return false;
}

transform *transform_open(const char *from, const char *to, failure *why)
{
    (void)from, (void)to;
    return lack(why);
}

void transform_points(transform *t, size_t count, double *x, double *y)
{
    (void)t, (void)count, (void)x, (void)y;
}

void transform_close(transform *t)
{
    (void)t;
}

bool describe_binary_raster(raster *r, arena *owner, failure *why)
{
    (void)r, (void)owner;
    return lack(why) != NULL;
}

bool load_binary_raster(const raster *r, raster_window *window, failure *why)
{
    (void)r, (void)window;
    return lack(why) != NULL;
}
/* NOLINTEND(readability-non-const-parameter) */
