/* solution.nc. A record counts only once it is whole. */
#ifndef RIPA_SOLUTION_H
#define RIPA_SOLUTION_H

#include "case/case.h"
#include "level/band.h"
#include "output/dataset.h"

enum { WRITTEN_MAPS = MAP_FIRST_SURFACE };
extern const char *const field_names[]; /* by ripa_field */
extern const char *const map_names[WRITTEN_MAPS];

/* Its variable; NULL for a map that a result does not show. */
const char *name_of_map(const case_spec *spec, int map);

/* Turns what the device holds into the map as it is shown. */
void decode_map(const case_spec *spec, int map, double datum, double time, double *values,
                size_t count);

#define NEST_FOLDER "nests"

/* That of a level, within the result's. */
file_path folder_of(const char *folder, const case_spec *spec);

typedef struct {
    const case_spec *spec;
    dataset file;
    file_path path;
    size_t records;
} solution_file;

bool solution_create(solution_file *s, const case_spec *spec, const char *folder, failure *why);

/* Drops whatever follows the first `records`. Those never move within the file. */
bool solution_reopen(solution_file *s, const case_spec *spec, const char *folder, size_t records,
                     warnings *notes, failure *why);

bool solution_put_band(solution_file *s, const band *b, failure *why);

/* Adds the derived fields. The place of the potential vorticity must by then hold f. */
bool solution_end_record(solution_file *s, double time, failure *why);
bool solution_close(solution_file *s, failure *why);

/* solution_header.c */
typedef struct {
    const char *centres; /* also the dimension's name */
    char bounds[16], faces[16];
} axis_variables;

axis_variables variables_of_axis(const grid_spec *grid, int axis);
void define_solution(dataset *file, const case_spec *spec);

/* The attributes that a resumed run may change. They can lengthen the header, and netCDF then moves
   all that follows it. */
void describe_run(dataset *file, const case_spec *spec);

bool has_same_epoch(dataset *file, const case_spec *spec);

/* Writes the case over the earlier one, which moves nothing. False if it does not fit. */
bool restate_case(dataset *file, const case_spec *spec);

#endif
