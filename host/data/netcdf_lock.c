#include "data/netcdf_lock.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void lock_netcdf(void)
{
    pthread_mutex_lock(&lock);
}

int unlock_netcdf(int code)
{
    pthread_mutex_unlock(&lock);
    return code;
}
