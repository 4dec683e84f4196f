#include "output/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* The checkpoint goes first, so that it never outlives the files that it describes. */
static const char *const data_files[] = {"checkpoint.nc", "solution.nc", "diagnostics.csv",
                                         "gauges.csv",    "budget.csv",  "summary.json"};
static const char *const figure_files[] = {
    "surface.png", "speed.png",       "theta.png",     "pressure.png",    "diagnostics.png",
    "gauges.png",  "max_surface.png", "max_speed.png", "arrival_time.png"};

static file_path joined(const char *first, const char *between, const char *last)
{
    file_path path;
    if (snprintf(path.chars, sizeof path.chars, "%s%s%s", first, between, last) >=
        (int)sizeof path.chars) {
        path.chars[0] = '\0';
    }
    return path;
}

file_path path_in(const char *folder, const char *name)
{
    return joined(folder, *folder && folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

file_path partial_path(const char *path)
{
    return joined(path, "", ".partial");
}

void record_write_failure(failure *why, const char *path, const char *cause)
{
    record_failure(why, RIPA_WRITE_FAILED,
                   "cannot write %s: %s; check the free space and the permissions, or choose "
                   "another place with -o",
                   path, cause);
}

/* Some cluster file systems have no locks, and there a run goes ahead without one. */
static bool lock_folder(const char *folder, int descriptor, failure *why)
{
    return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
           fail(why, RIPA_WRITE_FAILED,
                "another run is writing to %s; wait for it, or choose another folder with -o",
                folder);
}

static bool check_contents(const char *folder, start_mode mode, failure *why)
{
    if (mode == START_RESUME) {
        return access(path_in(folder, "checkpoint.nc").chars, F_OK) == 0 ||
               refuse(why,
                      "%s holds no checkpoint.nc to resume from; check -o, or start anew with "
                      "--overwrite",
                      folder);
    }
    for (size_t n = 0; mode == START_NEW && n < COUNT_OF(data_files); n++) {
        if (access(path_in(folder, data_files[n]).chars, F_OK) == 0) {
            return refuse(why,
                          "%s already holds a result; add --overwrite to replace it or --resume to "
                          "continue it, or choose another folder with -o",
                          folder);
        }
    }
    return true;
}

bool inspect_folder(const char *folder, start_mode mode, failure *why)
{
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool ok = (descriptor < 0 || lock_folder(folder, descriptor, why)) &&
                    check_contents(folder, mode, why);
    if (descriptor >= 0) {
        close(descriptor);
    }
    return ok;
}

bool make_folder(const char *folder, failure *why)
{
    file_path path = path_in(folder, "");
    for (char *slash = path.chars; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(path.chars, 0777) != 0 && errno != EEXIST) {
            return cannot_write(why, folder, strerror(errno));
        }
        *slash = '/';
    }
    return true;
}

bool claim_folder(const char *folder, start_mode mode, int *lock, failure *why)
{
    if (!make_folder(folder, why)) {
        return false;
    }
    *lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (*lock < 0 || access(folder, W_OK) != 0) {
        return cannot_write(why, folder, strerror(errno));
    }
    return lock_folder(folder, *lock, why) && check_contents(folder, mode, why);
}

bool clear_folder(const char *folder, failure *why)
{
    for (size_t n = 0; n < COUNT_OF(data_files) + COUNT_OF(figure_files); n++) {
        const file_path path =
            path_in(folder, n < COUNT_OF(data_files) ? data_files[n]
                                                     : figure_files[n - COUNT_OF(data_files)]);
        if (unlink(path.chars) != 0 && errno != ENOENT) {
            return cannot_write(why, path.chars, strerror(errno));
        }
    }
    return true;
}

bool sync_path(const char *path, failure *why)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const bool ok = (descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL)) ||
                    cannot_write(why, path, strerror(errno));
    if (descriptor >= 0) {
        close(descriptor);
    }
    return ok;
}

bool publish(const char *path, bool durably, failure *why)
{
    const file_path partial = partial_path(path);
    if (all_well(why) && (!durably || sync_path(partial.chars, why)) &&
        rename(partial.chars, path) != 0) {
        record_write_failure(why, path, strerror(errno));
    }
    if (!all_well(why)) {
        unlink(partial.chars);
    }
    return all_well(why);
}
