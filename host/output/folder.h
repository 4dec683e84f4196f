/* The result folder, and safe ways to write in it. */
#ifndef RIPA_FOLDER_H
#define RIPA_FOLDER_H

#include "base/failure.h"

typedef enum { START_NEW, START_OVERWRITE, START_RESUME } start_mode;

typedef struct {
    char chars[4096];
} file_path;

/* Empty, so that opening it fails, if it would be too long. */
file_path path_in(const char *folder, const char *name);
file_path partial_path(const char *path);

/* Says whether claim_folder would object, and changes nothing. */
bool inspect_folder(const char *folder, start_mode mode, failure *why);

/* Makes the folder and locks it against other runs, until `lock` is closed or the process dies. */
bool claim_folder(const char *folder, start_mode mode, int *lock, failure *why);
bool make_folder(const char *folder, failure *why);

/* Removes the files that a run writes, and no others. */
bool clear_folder(const char *folder, failure *why);

bool sync_path(const char *path, failure *why);

/* Puts a finished partial_path(path) in the place of `path`, which is never seen half-written. */
bool publish(const char *path, bool durably, failure *why);

void record_write_failure(failure *why, const char *path, const char *cause);
#define cannot_write(...) (record_write_failure(__VA_ARGS__), false)

#endif
