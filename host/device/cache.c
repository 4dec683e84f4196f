#include "device/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* A little over the largest file of a build, the preprocessed source. */
enum { NEEDED_BYTES = 3 << 19 };

phrase kernel_cache_folder(void)
{
    static const char *const places[][2] = {{"POCL_CACHE_DIR", ""},
                                            {"XDG_CACHE_HOME", "/pocl/kcache"},
                                            {"HOME", "/.cache/pocl/kcache"}};
    phrase folder = {"/tmp/pocl/kcache"};
    for (size_t n = COUNT_OF(places); n-- > 0;) {
        const char *const root = getenv(places[n][0]);
        if (root && *root) {
            snprintf(folder.chars, sizeof folder.chars, "%s%s", root, places[n][1]);
        }
    }
    return folder;
}

/* By taking the room, since the free space of a disk says nothing of quotas. */
static int try_room(const char *folder)
{
    struct rlimit largest_file;
    if (getrlimit(RLIMIT_FSIZE, &largest_file) == 0 && largest_file.rlim_cur < NEEDED_BYTES) {
        return EFBIG;
    }
    char path[sizeof(phrase) + 20];
    snprintf(path, sizeof path, "%s/ripa-XXXXXX", folder);
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        return errno;
    }
    unlink(path);
    const int error = posix_fallocate(descriptor, 0, NEEDED_BYTES);
    close(descriptor);
    return error;
}

bool check_kernel_cache(failure *why)
{
    const phrase folder = kernel_cache_folder();
    const int error = try_room(folder.chars);
    return (error != EFBIG && error != ENOSPC && error != EDQUOT) ||
           fail(why, RIPA_NO_DEVICE, "cannot write %s to the kernel cache in %s: %s; %s",
                describe_bytes(NEEDED_BYTES).chars, folder.chars, strerror(error),
                error == EFBIG ? "raise the limit on file size with ulimit -f"
                               : KERNEL_CACHE_ADVICE);
}
