#include "data/drivers.h"

#include <gdal.h>
#include <pthread.h>

void register_drivers(void)
{
    static pthread_once_t registered = PTHREAD_ONCE_INIT;
    pthread_once(&registered, GDALAllRegister);
}

const char *gdal_path(const char *path, arena *owner, failure *why)
{
    return arena_format(owner, why, "%s%s", *path == '/' ? "" : "./", path);
}

bool has_gdal(void)
{
    return true;
}
