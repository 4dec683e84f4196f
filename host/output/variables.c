#include "output/variables.h"

#include "base/machine.h"
#include "level/transfer.h"
#include "output/derived.h"
#include "output/solution.h"

#include <stdlib.h>

const char *variable_name(const case_spec *spec, size_t index)
{
    if (index < spec->tracer_count) {
        return spec->tracers[index].name;
    }
    index -= spec->tracer_count;
    for (int which = 0; which < DERIVED_FIELDS; which++) {
        const bool exists = which == TEMPERATURE ? spec->temperature.scale != 0
                            : which == POTENTIAL_VORTICITY
                                ? spec->output.derived[which]
                                : which != VORTICITY || spec->grid.dimensions == 2;
        if (exists && index-- == 0) {
            return derived_names[which];
        }
    }
    return index < spec->output.map_count ? spec->output.maps[index].name : NULL;
}

/* False if the solver holds no such field. */
static bool get_held(solver *s, const char *name, double *values, failure *why)
{
    const case_spec *const spec = solver_case(s);
    const grid_axis *const axes = spec->grid.axes;
    const int of_state = find_word(name, field_names);
    if (of_state >= 0 && of_state < RIPA_U_FACE) {
        solver_get_field(s, (ripa_field)of_state, values, why);
        return true;
    }
    for (size_t n = 0; n < spec->tracer_count + spec->output.map_count; n++) {
        const int map = MAP_OWN + (int)n - (int)spec->tracer_count;
        const bool is_map = n >= spec->tracer_count;
        if (strcmp(name, is_map ? name_of_map(spec, map) : spec->tracers[n].name) == 0) {
            gather_rows(solver_level(s), is_map ? FIRST_MAP + map : FIRST_TRACER + (int)n, 0,
                        axes[Y].cells, axes[X].cells, values, why);
            decode_map(spec, map, 0, solver_time(s), values, is_map ? grid_cells(&spec->grid) : 0);
            return true;
        }
    }
    return false;
}

/* It keeps the last field, since a slab and its frame are read in turn. */
typedef struct {
    solver *solver;
    const char *name;
    double *values;
    failure *why;
} field_source;

static void read_from_solver(void *source, const char *name, slab part, double *values)
{
    field_source *const from = source;
    const size_t width = solver_case(from->solver)->grid.axes[X].cells;
    if (!from->name || strcmp(name, from->name) != 0) {
        get_held(from->solver, from->name = name, from->values, from->why);
    }
    for (size_t row = 0; row < part.rows; row++) {
        memcpy(values + row * part.columns,
               from->values + (part.first_row + row) * width + part.first_column,
               part.columns * sizeof *values);
    }
}

static void get_coriolis(level *lv, double *values, failure *why)
{
    const case_spec *const spec = level_case(lv);
    const size_t width = spec->grid.axes[X].cells;
    const size_t height = spec->grid.axes[Y].cells;
    for (size_t first = 0; first < height; first += rows_per_band(width)) {
        double *const rows =
            gather_forcing(lv, find_slot(&spec->physics, INPUT_CORIOLIS), first, why);
        if (rows) {
            memcpy(values + first * width, rows,
                   smaller(rows_per_band(width), height - first) * width * sizeof *rows);
        }
        free(rows);
    }
}

static bool get_derived(solver *s, int which, double *values, failure *why)
{
    const case_spec *const spec = solver_case(s);
    const grid_axis *const axes = spec->grid.axes;
    field_source source = {s, NULL, calloc(grid_cells(&spec->grid), sizeof(double)), why};
    const stored_flow flow = flow_of_case(spec, read_from_solver, &source);
    if (which == POTENTIAL_VORTICITY) {
        get_coriolis(solver_level(s), values, why);
    }
    const bool ok =
        source.values &&
        derive_field(&flow, which, (slab){0, 0, axes[Y].cells, 0, axes[X].cells}, values);
    free(source.values);
    return ok || out_of_memory(why);
}

bool get_variable(solver *s, const char *name, double *values, failure *why)
{
    const char *names[MAX_TRACERS + DERIVED_FIELDS + MAX_OWN_MAPS + 1] = {NULL};
    for (size_t n = 0; (names[n] = variable_name(solver_case(s), n)); n++) {
    }
    if (!get_held(s, name, values, why)) {
        (void)(find_word(name, names) >= 0
                   ? get_derived(s, find_word(name, derived_names), values, why)
                   : refuse(why,
                            "there is no variable \"%.100s\"; beside the state's there are: %s",
                            name, list_words(names).chars));
    }
    return all_well(why);
}
