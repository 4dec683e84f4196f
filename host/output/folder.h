/* The result folder, and safe ways to write in it. */
#ifndef RIPA_FOLDER_H
#define RIPA_FOLDER_H

#include "base/text.h"

typedef struct {
    char chars[4096];
} file_path;

/* Empty, so that opening it fails, if it would be too long. */
file_path path_in(const char *folder, const char *name);

/* The hidden name under which a file is written. The second also removes what a killed run left
   there, so that no write goes through a link. */
file_path partial_path(const char *path);
file_path fresh_partial_path(const char *path);

bool make_folder(const char *folder, failure *why);
bool sync_path(const char *path, failure *why);

/* Puts a finished partial_path(path) in the place of `path`, which is never seen half-written. */
bool publish(const char *path, bool durably, failure *why);

/* Starts partial_path(path) as a copy of `path`, with its permissions. */
bool copy_to_partial(const char *path, failure *why);

/* Writes a whole file that way, durably. */
bool save_file(const char *path, const void *bytes, size_t size, failure *why);

#define RESTORE_OR_RESTART "restore it, or start anew with --overwrite"

void record_write_failure(failure *why, const char *path, const char *cause);
#define cannot_write(...) (record_write_failure(__VA_ARGS__), false)

phrase with_extension(const char *name, const char *extension);

#endif
