/* A file holds the recipe with its final 0, the binary, and the checksum of both. */
#include "device/binaries.h"

#include "base/arena.h"
#include "base/checksum.h"
#include "base/lines.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* NULL if the driver has its own cache, or the user no home. */
static char *path_of(const device *d, const char *recipe, arena *owner)
{
    const char *const cache = secure_getenv("XDG_CACHE_HOME");
    const bool has_cache = cache && *cache;
    const char *const root = has_cache ? cache : secure_getenv("HOME");
    return d->info.is_gpu || d->info.is_pocl || !root || !*root
               ? NULL
               : arena_format(owner, &(failure){0}, "%s%s/ripa/%08x.bin", root,
                              has_cache ? "" : "/.cache", checksum_bytes(recipe, strlen(recipe)));
}

static cl_program build_from(const device *d, const unsigned char *binary, size_t bytes,
                             const char *options)
{
    cl_int code = CL_SUCCESS;
    cl_program program =
        clCreateProgramWithBinary(d->context, 1, &d->info.id, &bytes, &binary, NULL, &code);
    if (code == CL_SUCCESS &&
        clBuildProgram(program, 1, &d->info.id, options, NULL, NULL) != CL_SUCCESS) {
        (void)clReleaseProgram(program);
        return NULL;
    }
    return program;
}

cl_program load_binary(const device *d, const char *recipe, const char *options)
{
    arena scratch = {0};
    failure absent = {0};
    size_t bytes = 0;
    uint32_t checksum = 0;
    const size_t head = strlen(recipe) + 1;
    const char *const path = path_of(d, recipe, &scratch);
    FILE *const file = path ? open_input(path, &bytes, &absent) : NULL;
    const size_t body = bytes > head + sizeof checksum ? bytes - sizeof checksum : 0;
    unsigned char *const content = file && body ? arena_allocate(&scratch, body, 1, &absent) : NULL;
    const bool whole = content && fread(content, body, 1, file) == 1 &&
                       fread(&checksum, sizeof checksum, 1, file) == 1 &&
                       checksum == checksum_bytes(content, body) &&
                       memcmp(content, recipe, head) == 0;
    cl_program program = whole ? build_from(d, content + head, body - head, options) : NULL;
    if (file) {
        fclose(file);
    }
    arena_free(&scratch);
    return program;
}

/* Under another name first, since other processes may be reading or writing the same one. */
static void replace_file(char *path, const unsigned char *content, size_t bytes, arena *scratch)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
    char *const partial = arena_format(scratch, &(failure){0}, "%s.XXXXXX", path);
    const int descriptor = partial ? mkstemp(partial) : -1;
    if (descriptor >= 0) {
        const bool written = write(descriptor, content, bytes) == (ssize_t)bytes;
        if (close(descriptor) != 0 || !written || rename(partial, path) != 0) {
            unlink(partial);
        }
    }
}

void store_binary(const device *d, const char *recipe, cl_program program)
{
    arena scratch = {0};
    size_t bytes = 0;
    const size_t head = strlen(recipe) + 1;
    char *const path = path_of(d, recipe, &scratch);
    const bool sized = path && clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof bytes,
                                                &bytes, NULL) == CL_SUCCESS;
    const size_t body = head + bytes;
    unsigned char *const content =
        sized ? arena_allocate(&scratch, body + sizeof(uint32_t), 1, &(failure){0}) : NULL;
    unsigned char *binary = content ? content + head : NULL;
    if (content && clGetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL) ==
                       CL_SUCCESS) {
        memcpy(content, recipe, head);
        const uint32_t checksum = checksum_bytes(content, body);
        memcpy(content + body, &checksum, sizeof checksum);
        replace_file(path, content, body + sizeof checksum, &scratch);
    }
    arena_free(&scratch);
}
