/* checkpoint.nc: the state as the scheme stores it, on the whole grid whatever the ranks, and how
   far each result file had come. docs/results.md gives the format. */
#ifndef RIPA_CHECKPOINT_H
#define RIPA_CHECKPOINT_H

#include "output/csv.h"
#include "output/dataset.h"
#include "solver/solver.h"

enum { UNNESTED_VERSION = 2, NESTED_VERSION, TRACER_VERSION, CHECKPOINT_VERSION };

/* Where the run stood, and how much of each result file belongs to it. */
typedef struct {
    run_position position;
    size_t records[MAX_LEVELS], table_bytes[TABLES];
    double *latest_samples; /* of each gauge: see add_gauge_rows */
    int version;            /* of the file that it was read from */
} bookmark;

/* All ranks call these two. Only the root's bookmark and identity are written. */
bool write_checkpoint(solver *s, const char *folder, const char *identity, const bookmark *mark,
                      failure *why);
bool restore_checkpoint(solver *s, const char *folder, const bookmark *mark, failure *why);

/* Checks that the file is whole and of this case, and reads its bookmark. */
bool read_bookmark(const char *path, const case_spec *spec, const char *identity, bookmark *mark,
                   failure *why);

/* Appends the checksum that read_bookmark asks for. */
bool seal_checkpoint(const char *path, failure *why);

#endif
