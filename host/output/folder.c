#include "output/folder.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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
    const char *const name = base_name(path);
    file_path folder;
    snprintf(folder.chars, sizeof folder.chars, "%.*s", (int)(name - path), path);
    return joined(folder.chars, ".ripa-partial.", name);
}

file_path fresh_partial_path(const char *path)
{
    const file_path partial = partial_path(path);
    unlink(partial.chars);
    return partial;
}

void record_write_failure(failure *why, const char *path, const char *cause)
{
    record_failure(why, RIPA_WRITE_FAILED,
                   "cannot write %s: %s; check the free space and the permissions, or choose "
                   "another place with -o",
                   path, cause);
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

static bool copy_bytes(FILE *from, FILE *to)
{
    char chunk[1 << 16];
    size_t count = sizeof chunk;
    bool ok = true;
    while (ok && count == sizeof chunk) {
        count = fread(chunk, 1, sizeof chunk, from);
        ok = !ferror(from) && fwrite(chunk, 1, count, to) == count;
    }
    return ok;
}

bool copy_to_partial(const char *path, failure *why)
{
    const file_path partial = fresh_partial_path(path);
    struct stat about;
    FILE *const from = fopen(path, "rbe");
    FILE *const to = from && fstat(fileno(from), &about) == 0 ? fopen(partial.chars, "wbxe") : NULL;
    if (to) {
        (void)fchmod(fileno(to), about.st_mode & 0777); /* some file systems keep none */
    }
    const bool copied = to && copy_bytes(from, to);
    if (!to || fclose(to) != 0 || !copied) {
        record_write_failure(why, partial.chars, strerror(errno));
    }
    if (from) {
        fclose(from);
    }
    return all_well(why);
}

bool save_file(const char *path, const void *bytes, size_t size, failure *why)
{
    FILE *const file = fopen(fresh_partial_path(path).chars, "wbxe");
    const bool written = file && fwrite(bytes, 1, size, file) == size;
    if (!file || fclose(file) != 0 || !written) {
        record_write_failure(why, path, strerror(errno));
    }
    return publish(path, true, why);
}

phrase with_extension(const char *name, const char *extension)
{
    phrase file;
    snprintf(file.chars, sizeof file.chars, "%.300s.%s", name, extension);
    return file;
}
