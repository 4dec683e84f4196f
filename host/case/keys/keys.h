/* Reading typed values from the JSON tree. A key that is absent leaves its value as it was, so the
   caller sets the default first. Every refusal names the key in full. */
#ifndef RIPA_KEYS_H
#define RIPA_KEYS_H

#include "case/case.h"
#include "grid/dates.h"

#include <cjson/cJSON.h>

/* What all the readers of one case share. */
typedef struct {
    case_spec *spec;
    const cJSON *json;
    const char *folder;        /* that paths are relative to: empty, or ending in a slash */
    stated_crs crs;            /* of files that state none */
    const char *distorted_crs; /* that the grid was moved from, if it was */
    mesh_list meshes;
    bool on_globe;      /* the case gives its grid in degrees */
    transform *to_grid; /* the last one used, for places */
    const char *to_grid_from;
    const grid_spec *stated_grid; /* on which arrays lie, if the grid has been refined since */
    side_survey sides[SIDES];     /* of subgrid terrain, once they have been needed */
    int named_values[MAX_NAMED_FIELDS]; /* see value_of_named */
    failure *why;
} case_reader;

/* One key of the case, given or not. */
typedef struct {
    case_reader *reader;
    const cJSON *json; /* NULL if the key is absent */
    char key[128];
    const char *spare_key; /* that the object may hold beside its own; may be NULL */
    size_t index;          /* in its list */
} node;

typedef enum { ANY_NUMBER, NOT_NEGATIVE, POSITIVE } number_range;

void record_refusal(node n, const char *format, ...) PRINTF_LIKE(2);
#define refuse_key(...) (record_refusal(__VA_ARGS__), false)

#define warn_key(n, format, ...) \
    add_warning(&(n).reader->spec->warnings, (n).reader->why, "%s: " format, (n).key, __VA_ARGS__)

/* Names the key in a failure from further down. */
#define blame_key(n) fail_within((n).reader->why, "%s", (n).key)

node child(node parent, const char *name);
node element(node list, const cJSON *item, size_t index);

/* The first of these keys that the object holds. It has no `json` if there is none. */
node first_given(node parent, const char *const *names);

/* For a key that takes a list, or one entry alone. The entry after the last has no `json`. */
size_t count_entries(node n);
node first_entry(node n);
node next_entry(node n, node entry);

/* The same for the members of an object. */
node first_member(node n);
node next_member(node n, node member);

bool require(node n, const char *what_to_give);
bool forbid(node n, const char *reason);

/* `keys` lists what the object may hold; NULL allows any names. */
bool read_object(node n, const char *const *keys);
bool read_number(node n, number_range range, double *value);
bool check_range(node n, number_range range, double value);
bool read_flag(node n, bool *value);
bool read_string(node n, const char **value);
bool read_label(node n, const char **value); /* a string, or a number as one */
bool read_choice(node n, const char *const *names, int *choice);
bool read_crs(node n, stated_crs *crs);
bool read_selections(node n, raster *r);

/* paths.c. Where a path that the case gives leads. NULL if memory runs out. */
const char *locate(const case_reader *reader, const char *given, arena *owner, failure *why);

/* Reads a path, and lists the file among the case's inputs. */
bool read_path(node n, const char **path);
bool note_input(case_spec *spec, input_file input, failure *why);

/* read_path, where a * in the file's name stands for any characters. The files come in the order of
   their bytes, until a visit fails. */
bool visit_matches(node path, bool (*visit)(void *context, const char *name), void *context);

/* read_path, where an array may stand in the file's place. Then `name` is only for messages. */
bool read_path_or_array(node n, const char **name, file_image *image);

/* The first two turn {"array": NAME} into {"file": ...}, as a result would keep it. The third finds
   the array behind such a "file", or gives NULL. */
bool adopt_arrays(case_reader *reader, cJSON *json, packed_array *const *arrays, size_t count);
bool adopt_array(case_reader *reader, cJSON *object, packed_array *a);
const packed_array *array_behind(node file);

/* transcript.c. Sets the case's `json` and `kept_json`, and spoils the tree for reading. */
bool write_down(case_spec *spec, cJSON *json, failure *why);

typedef bool number_reader(node n, number_range range, double *value);
bool read_list(node n, number_reader *read, const double **values, size_t *count);
bool read_ascending(node n, number_reader *read, const double **values, size_t *count);

/* times.c. Seconds, or a string with a unit. An instant may also be a date. */
bool read_duration(node n, number_range range, double *seconds);
bool read_instant(node n, number_range range, double *time);
bool read_start(node n);

/* A timeline's "every" and "cycle". The last checks the times against the cycle. */
bool read_every(node n, timeline *line);
bool read_cycle(node n, timeline *line);
bool close_cycle(node n, timeline *line);

/* Where t = 0 falls among dated records. A climatology keeps its seasons, however far its nominal
   year lies from the run. */
double date_of_zero(const case_spec *spec, double first_date, double cycle);

/* positions.c. `name` is for messages, and may be empty. A place is x and y, or lon and lat, and a
   position is one that must lie on the grid. The last follows the object's "crs", then the file's,
   then the case's. */
bool is_on_grid(const grid_spec *grid, double x, double y);
bool read_place(node n, double place[AXES]);
bool read_position(node n, const char *name, double position[AXES]);
bool settle_on_grid(node n, const char *name, double position[AXES]);
bool move_onto_grid(node n, const char *name, shape_set *set); /* its `crs` becomes that one */

#endif
