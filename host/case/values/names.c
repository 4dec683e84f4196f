/* The names that a formula of the state may use, and those that a case may give. */
#include "base/limits.h"
#include "case/values/values.h"

#include <string.h>

/* In the order of STATE_H and the like, and then those that follow from them. */
const char *const state_names[] = {"h",         "surface",     "theta",  "u",         "v",
                                   "vorticity", "divergence",  "strain", "cell_size", "t",
                                   "speed",     "temperature", NULL};

node named_fields(case_reader *reader)
{
    return child((node){.reader = reader, .json = reader->json}, "fields");
}

int find_place_variable(const case_spec *spec, const char *name)
{
    const int variable = find_word(name, variable_names);
    return variable >= 0 && (variables_of_place(spec) | USES_B) >> variable & 1 ? variable : -1;
}

static bool is_host_name(case_reader *reader, const char *name)
{
    return strcmp(name, "t") == 0 || find_place_variable(reader->spec, name) >= 0 ||
           find_constant(name, &reader->spec->constants, &(double){0});
}

static bool is_state_name(case_reader *reader, const char *name)
{
    return find_word(name, state_names) >= 0 || find_tracer(reader->spec, name) >= 0 ||
           child(named_fields(reader), name).json;
}

/* A formula that cannot be read has none, and is refused when it is checked. */
static bool has_other_name(case_reader *reader, const field *f, bool only_known)
{
    arena scratch = {0};
    formula_tree tree;
    bool found = false;
    const bool parsed = f->formula && formula_read(f->formula, &tree, &scratch, &(failure){0});
    for (int n = 0; parsed && !found && n < tree.count; n++) {
        found = tree.nodes[n].op == OP_NAME && !is_host_name(reader, name_in(&tree, n).chars) &&
                (!only_known || is_state_name(reader, name_in(&tree, n).chars));
    }
    arena_free(&scratch);
    return found;
}

bool is_beyond_host(case_reader *reader, const field *f)
{
    return has_other_name(reader, f, has_knots(&f->line));
}

bool names_state(case_reader *reader, const field *f)
{
    return has_other_name(reader, f, true);
}

bool refuse_unknown_name(case_reader *reader, const formula_tree *tree, int at)
{
    const case_spec *const spec = reader->spec;
    const char *usable[VARIABLES + COUNT_OF(state_names) + MAX_TRACERS + MAX_NAMED_FIELDS + 2] = {
        "pi", "g"};
    size_t count = 2;
    for (const char *const *name = variable_names; *name; name++) {
        usable[count] = *name;
        count += find_place_variable(spec, *name) >= 0;
    }
    for (const char *const *name = state_names; *name; name++) {
        usable[count++] = *name;
    }
    for (size_t n = 0; n < spec->tracer_count; n++) {
        usable[count++] = spec->tracers[n].name;
    }
    const cJSON *const fields = named_fields(reader).json;
    for (const cJSON *member = fields ? fields->child : NULL; member; member = member->next) {
        usable[count++] = member->string;
    }
    return refuse_name(tree, at, usable, reader->why);
}

bool check_own_name(node n, bool in_formulas, bool in_results)
{
    /* The variables of solution.nc, the columns of the tables, and the names of figures. */
    const char *const *const of_results =
        WORDS("h", "b", "surface", "theta", "u", "v", "x", "y", "lon", "lat", "time", "name", "crs",
              "grid", "ends", "cell_area", "wet_share", "u_face", "v_face", "x_face", "y_face",
              "lon_face", "lat_face", "x_bounds", "y_bounds", "lon_bounds", "lat_bounds", "mass",
              "mass_in", "heat", "heat_in", "max_surface", "max_depth", "max_speed", "arrival_time",
              "h_change", "diagnostics", "gauges", "totals", "flows");
    const case_spec *const spec = n.reader->spec;
    const char *const name = n.json->string;
    const size_t length = strlen(name);
    if (length == 0 || length > MAX_OWN_NAME || strspn(name, NAME_LETTERS) < length ||
        strchr("_0123456789", *name)) {
        return refuse_key(n, "a name is a letter and then letters, digits and _, at most %d in all",
                          MAX_OWN_NAME);
    }
    const char *const taken_by =
        in_results && (is_among(name, of_results) || is_among(name, derived_names))
            ? "a result has a variable, a column or a figure of this name"
        : (in_results || in_formulas) && find_tracer(spec, name) >= 0 ? "a tracer has this name"
        : in_formulas && (!is_free_name(name) || find_word(name, state_names) >= 0)
            ? "formulas know this name already"
        : in_formulas && find_constant(name, &spec->constants, &(double){0})
            ? "\"constants\" has this name"
            : NULL;
    return !taken_by || refuse_key(n, "%s; choose another", taken_by);
}

int *find_uses(case_reader *reader, const formula_tree *tree, arena *owner)
{
    int *const uses = arena_allocate(owner, (size_t)tree->count, sizeof *uses, reader->why);
    for (int n = 0; uses && n < tree->count; n++) {
        const formula_node *const own = &tree->nodes[n];
        for (int k = 0; k < operations[own->op].operands; k++) {
            uses[n] |= uses[own->operands[k]];
        }
        if (own->op == OP_NAME &&
            !find_constant(name_in(tree, n).chars, &reader->spec->constants, &(double){0})) {
            const int variable = find_place_variable(reader->spec, name_in(tree, n).chars);
            uses[n] = variable >= 0 ? 1 << variable : USES_STATE;
        }
    }
    return uses;
}
