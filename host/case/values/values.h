/* Reads the values that many keys take: time series and fields, in all their forms. The parts below
   follow the files of this folder, and each uses only those before it. */
#ifndef RIPA_CASE_VALUES_H
#define RIPA_CASE_VALUES_H

#include "case/keys/units.h"

/* tide.c. The last three are the steps of the first, for a tide that varies along a side. */
bool read_tide(node n, quantity wanted, series *s);
bool begin_tide(node n, tide *t);
bool read_constituent(node entry, tide *t);
bool read_harmonics(node n, quantity wanted, tide *t);

/* series.c */
bool read_series(node n, quantity wanted, series *s);
bool names_station(node n); /* whether it is a NetCDF time series at one place */

/* vectors.c. Reads the key "pointing". Only the first of a list of files is warned of. */
bool read_pointing(node n, quantity wanted, bool is_first, raster *r);
/* Makes the two fields that turn a vector to the grid's axes, or returns false if it already lies
   along them. Unless its file says otherwise, `by_compass` makes its components eastward and
   northward. */
bool find_north(case_reader *reader, const field *u, const field *v, bool by_compass,
                field north[AXES]);

/* raster_crs.c and raster_values.c, for one file of a field. */
bool settle_crs(node n, raster *r);
bool settle_meaning(node n, quantity wanted, field *f, field_file *file);
bool note_raster(node n, quantity wanted, field_file *file);

/* records.c */
bool read_records(node n, time_use when, field *f, field_file *files);
bool read_run_records(node n, field *f, field_file *file); /* of a result, at any spacing */

/* classes.c. NULL if the key is absent. */
bool read_classes(node n, const class_table **classes);

/* file_field.c */
bool read_file_field(node n, quantity wanted, field *f);
bool names_grid(node n); /* whether {"file": ...} is more than a text table, by its keys or form */

/* arrays.c. Once the grid is known, lays an array without coordinates on its cells. */
bool fit_array(case_reader *reader, const field *f, raster *r);
bool lay_on_faces(const grid_axis *cells, grid_axis *faces, arena *owner, failure *why);

/* shapes.c. Needs the grid. `valued` is the layer to which the shapes give their values, or
   NULL. So is `pixels`, unless they are also wanted on those of subgrid terrain. */
#define SHAPE_KEYS "shapes", "member", "layer", "crs", "line"
bool read_shapes(node n, bool keeps_specks, const layer *valued, footprint *cells,
                 footprint *pixels);

/* Visits each file of the key, with its shapes on the grid's coordinates. */
typedef bool shape_visitor(void *context, const char *name, shape_set *set, file_report *report);
bool visit_shapes(node n, shape_request request, const layer *valued, shape_visitor *visit,
                  void *context);

/* plain_field.c, for a field without layers. A field is read before the grid and checked after it,
   because the grid may come from its files, and what its formula may use depends on the grid. */
bool read_plain_field(node n, quantity wanted, field *f);
bool check_plain_field(case_reader *reader, field *f, int extra_variables);
int variables_of_place(const case_spec *spec);
/* On a sphere lon and lat are the axes themselves. */
int uses_on_grid(const case_spec *spec, int uses);
/* Refuses a field that only a 2D case may give. */
bool check_plane(case_reader *reader, const field *f);

/* layers.c: the same two steps for any field. */
bool read_field(node n, quantity wanted, field *f);
bool check_field(case_reader *reader, field *f, int extra_variables);
bool is_layered(node n);
/* Refuses a file that misses the grid. */
bool check_overlap(case_reader *reader, const field *f);

/* temperature.c. A key that ends in "theta" has a twin in degrees that ends in "temperature". */
typedef struct {
    node n; /* the one given */
    bool in_degrees;
    quantity wanted;
    conversion meaning;
} theta_key;
bool read_temperature(node n);
bool require_degrees(node n);
phrase twin_of(const char *key);
theta_key find_theta(node parent, const char *key); /* it may record a failure */
bool read_theta_field(node parent, const char *key, time_use when, field *f);

/* names.c. The find gives -1 for any other name. */
extern const char *const state_names[];
int find_place_variable(const case_spec *spec, const char *name);
node named_fields(case_reader *reader);
/* Whether a formula has a name that the host cannot sample, and one of the state or of `fields`. */
bool is_beyond_host(case_reader *reader, const field *f);
bool names_state(case_reader *reader, const field *f);
bool refuse_unknown_name(case_reader *reader, const formula_tree *tree, int at);
/* For each node, the variables of place that it depends on, and USES_STATE for any others. */
int *find_uses(case_reader *reader, const formula_tree *tree, arena *owner);
static inline bool is_of_place(int uses)
{
    return uses && !(uses & USES_STATE);
}
/* Whether a member's name is free, where it will be used. */
bool check_own_name(node n, bool in_formulas, bool in_results);

/* slots.c. Checks a field under `physics` once the grid is known, and sets its pace. */
bool settle_slot(case_reader *reader, term_slot *slot);

/* translate.c. Those that return an index keep any failure in the reader. */
program *program_of(case_reader *reader); /* NULL on failure */
int add_slot(case_reader *reader, term_slot slot);
int add_use(case_reader *reader, const char *key, formula_use use, int target, int root);
/* Each gives the instruction for a value: of a settled formula, any field, or one of `fields`. */
int translate(case_reader *reader, const field *f);
int read_value(node n, quantity wanted);
int value_of_named(node given);
bool translate_slot(case_reader *reader, size_t index); /* if it is a formula for the device */

static inline void add_meaning(field *f, conversion next)
{
    f->meaning = followed_by(f->meaning, next);
}

#endif
