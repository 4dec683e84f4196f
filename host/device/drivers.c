#include "device/drivers.h"

#include "base/lines.h"
#include "base/machine.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef cl_int platform_lister(cl_uint room, cl_platform_id *found, cl_uint *count);

static _Atomic pid_t starter;

static size_t ask_for_platforms(platform_lister *list, cl_platform_id *found, size_t room)
{
    cl_uint count = 0;
    starter = getpid();
    return list((cl_uint)room, found, &count) == CL_SUCCESS ? smaller(count, room) : 0;
}

size_t system_platforms(cl_platform_id *found, size_t room)
{
    return ask_for_platforms(clGetPlatformIDs, found, room);
}

/* This is how the loader finds a driver's platforms, and it then serves them like its own. */
static platform_lister *load_driver(const char *path)
{
    void *const driver = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    void *entry = driver ? dlsym(driver, "clGetExtensionFunctionAddress") : NULL;
    void *(*find)(const char *name) = NULL;
    platform_lister *list = NULL;
    memcpy(&find, &entry, sizeof entry);
    entry = find ? find("clIcdGetPlatformIDsKHR") : NULL;
    memcpy(&list, &entry, sizeof entry);
    return list;
}

static const char *loading_error(void)
{
    const char *const cause = dlerror();
    return cause ? cause : "it lists no platforms";
}

size_t spare_platforms(cl_platform_id *found, size_t room, failure *why)
{
    const char *const path = secure_getenv("RIPA_CPU_DRIVER");
    if (!path || !*path) {
        return 0;
    }
    platform_lister *const list = load_driver(path);
    if (!list) {
        record_failure(why, RIPA_NO_DEVICE,
                       "cannot load the OpenCL driver %s (%s); install it again, or unset "
                       "RIPA_CPU_DRIVER",
                       path, loading_error());
        return 0;
    }
    return ask_for_platforms(list, found, room);
}

bool drivers_are_chosen(void)
{
    const char *const chosen = secure_getenv("OCL_ICD_VENDORS");
    return chosen && *chosen;
}

size_t nvidia_platforms(cl_platform_id *found, size_t room, phrase *trouble)
{
    platform_lister *const list = load_driver("libnvidia-opencl.so.1");
    if (!list) {
        snprintf(trouble->chars, sizeof trouble->chars, "%s", loading_error());
        return 0;
    }
    return ask_for_platforms(list, found, room);
}

static phrase try_registered_driver(const char *folder, const char *entry)
{
    char path[PATH_MAX];
    char library[PATH_MAX] = "";
    phrase trouble = {""};
    snprintf(path, sizeof path, "%s/%s", folder, entry);
    if (peek_file(path, library, sizeof library - 1, NULL)) {
        library[strcspn(library, "\r\n")] = '\0';
        if (!dlopen(library, RTLD_LAZY | RTLD_LOCAL)) {
            snprintf(trouble.chars, sizeof trouble.chars,
                     "the driver of %.60s does not load (%.240s); mend LD_LIBRARY_PATH, or "
                     "install it again",
                     entry, loading_error());
        }
    }
    return trouble;
}

/* The loader passes over such a driver in silence. */
phrase find_broken_driver(void)
{
    const char *const folder =
        drivers_are_chosen() ? secure_getenv("OCL_ICD_VENDORS") : "/etc/OpenCL/vendors";
    phrase trouble = {""};
    DIR *const entries = opendir(folder);
    for (const struct dirent *e = NULL; entries && !trouble.chars[0] && (e = readdir(entries));) {
        if (fnmatch("*.icd", e->d_name, 0) == 0) {
            trouble = try_registered_driver(folder, e->d_name);
        }
    }
    if (entries) {
        closedir(entries);
    }
    return trouble;
}

bool drivers_usable(failure *why)
{
    const pid_t first = starter;
    return first == 0 || first == getpid() ||
           fail(why, RIPA_NO_DEVICE,
                "this process was forked from one that had started OpenCL, whose threads do not "
                "survive that; start it afresh, in Python with "
                "multiprocessing.get_context(\"spawn\"), or use threads");
}
