/* Reads a whole case: its small sections here, and the others in their order. */
#include "case/case.h"

#include "base/limits.h"
#include "case/keys/json.h"
#include "case/sections/sections.h"

#include <string.h>

static bool read_constant(node n, constants *known)
{
    const char *const name = n.json->string;
    double *const value = &known->values[known->count];
    int uses = 0;
    if (!is_free_name(name)) {
        return refuse_key(
            n, "this name is taken, or is not made of letters, digits and _; choose another");
    }
    if (cJSON_IsString(n.json)) {
        if (!formula_check(n.json->valuestring, known, 0, &uses, value, n.reader->why)) {
            return blame_key(n);
        }
    } else if (!read_number(n, ANY_NUMBER, value)) {
        return false;
    }
    known->names[known->count] = arena_format(&n.reader->spec->memory, n.reader->why, "%s", name);
    return known->names[known->count++] != NULL;
}

static bool read_constants(node n)
{
    case_spec *const spec = n.reader->spec;
    constants *const known = &spec->constants;
    known->gravity = spec->gravity;
    known->names = arena_allocate(&spec->memory, MAX_KEYS, sizeof *known->names, n.reader->why);
    known->values = arena_allocate(&spec->memory, MAX_KEYS, sizeof *known->values, n.reader->why);
    bool ok = known->names && known->values && read_object(n, NULL);
    for (const cJSON *member = ok && n.json ? n.json->child : NULL; ok && member;
         member = member->next) {
        ok = read_constant(child(n, member->string), known);
    }
    return ok;
}

static bool read_parameter(node n, double bound, const char *bound_name, double *value)
{
    if (!is_paper_scheme(n.reader->spec->scheme)) {
        return forbid(n, "only the schemes upwind and centred take it");
    }
    return read_number(n, ANY_NUMBER, value) &&
           (*value > bound ||
            refuse_key(n, "%g is outside the stability theorem; make it greater than %s = %g",
                       *value, bound_name, bound));
}

static bool read_scheme(node n)
{
    case_spec *const spec = n.reader->spec;
    int choice = SCHEME_MUSCL;
    if (!read_object(n, WORDS("name", "alpha", "beta", "gamma", "dry_depth", "monotone")) ||
        !read_choice(child(n, "name"), scheme_names, &choice)) {
        return false;
    }
    spec->scheme = (scheme_kind)choice;
    spec->alpha = spec->gravity;
    spec->beta = 1;
    spec->gamma = 3;
    /* Well above the rounding of a surface some metres over the datum, and far below any depth that
       matters. */
    spec->dry_depth = spec->single ? 1e-5 : 1e-8;
    if (spec->scheme != SCHEME_MUSCL) {
        spec->dry_depth = 0;
    }
    return read_parameter(child(n, "alpha"), spec->gravity / 2, "g/2", &spec->alpha) &&
           read_parameter(child(n, "beta"), 0.5, "1/2", &spec->beta) &&
           read_parameter(child(n, "gamma"), 2.5, "5/2", &spec->gamma) &&
           (spec->scheme == SCHEME_MUSCL ||
            forbid(child(n, "dry_depth"), "only the scheme muscl has dry land")) &&
           read_number(child(n, "dry_depth"), POSITIVE, &spec->dry_depth) &&
           read_flag(child(n, "monotone"), &spec->monotone) &&
           (spec->scheme == SCHEME_MUSCL || !spec->monotone ||
            refuse_key(child(n, "monotone"), "the scheme %s cannot take it; use the scheme muscl",
                       scheme_names[spec->scheme]));
}

static bool check_cfl(node n, double cfl)
{
    /* From the viscosity in kernels/muscl/bulk_viscosity.cl. */
    const double muscl_limit = 0.78;
    if (n.reader->spec->scheme == SCHEME_MUSCL && cfl > muscl_limit) {
        warn_key(n, "above %g, muscl may grow ripples two cells long", muscl_limit);
    }
    return cfl <= 1 || refuse_key(n, "%g is unstable; give at most 1", cfl);
}

static bool read_time(node n)
{
    case_spec *const spec = n.reader->spec;
    const node cfl = child(n, "cfl");
    spec->max_dt = INFINITY;
    spec->cfl = spec->scheme == SCHEME_MUSCL ? 0.75 : 0.9;
    if (is_paper_scheme(spec->scheme)) {
        spec->cfl = 1;
    }
    return read_object(n, WORDS("start", "end", "cfl", "dt", "max_dt")) &&
           read_start(child(n, "start")) && require(child(n, "end"), "the time at which to stop") &&
           read_instant(child(n, "end"), NOT_NEGATIVE, &spec->end) &&
           read_duration(child(n, "dt"), POSITIVE, &spec->fixed_dt) &&
           (!child(n, "dt").json || forbid(child(n, "max_dt"), "time.dt already sets the step")) &&
           read_duration(child(n, "max_dt"), POSITIVE, &spec->max_dt) &&
           (!is_paper_scheme(spec->scheme) ||
            forbid(cfl, "upwind and centred take their step from the stability theorem, or from "
                        "time.dt")) &&
           read_number(cfl, POSITIVE, &spec->cfl) && check_cfl(cfl, spec->cfl);
}

static quantity at_start(quantity wanted)
{
    wanted.when = AT_START;
    return wanted;
}

static bool read_initial(node n)
{
    case_spec *const spec = n.reader->spec;
    int sampling = 0;
    spec->theta = (field){.number = 1, .spares_land = true};
    const bool ok =
        read_object(
            n, WORDS("h", "surface", "theta", "temperature", "u", "v", "sampling", "uplift")) &&
        (child(n, "h").json ? forbid(child(n, "surface"), "initial.h already sets the depth")
                            : child(n, "surface").json ||
                                  require(child(n, "h"), "the depth, or initial.surface")) &&
        read_field(child(n, "h"), at_start(IN_UNITS("m")), &spec->depth) &&
        read_field(child(n, "surface"), at_start(ELEVATION), &spec->surface) &&
        read_theta_field(n, "theta", AT_START, &spec->theta) &&
        read_field(child(n, "u"), at_start(CURRENT), &spec->velocity[X]) &&
        read_field(child(n, "v"), at_start(CURRENT), &spec->velocity[Y]) &&
        read_choice(child(n, "sampling"), WORDS("point", "average"), &sampling);
    spec->velocity[X].on_faces[X] = spec->velocity[Y].on_faces[Y] = true;
    spec->average = sampling == 1;
    return ok;
}

static bool check_fields(case_reader *r)
{
    case_spec *const spec = r->spec;
    find_north(r, &spec->velocity[X], &spec->velocity[Y], false, spec->north);
    return check_plane(r, &spec->velocity[Y]) && check_field(r, &spec->bottom, 0) &&
           check_field(r, &spec->depth, USES_B) && check_field(r, &spec->surface, USES_B) &&
           check_field(r, &spec->theta, USES_B | USES_H) &&
           check_field(r, &spec->velocity[X], USES_B | USES_H) &&
           check_field(r, &spec->velocity[Y], USES_B | USES_H) && settle_physics(r) &&
           check_pixel_roughness(r);
}

/* All that the grid may depend on. */
static bool read_frame(node root, size_check check)
{
    case_spec *const spec = root.reader->spec;
    int precision = 0;
    const char *remark = NULL;
    spec->title = "";
    spec->gravity = 9.81;
    if (!read_object(root,
                     WORDS("title", "grid", "crs", "gravity", "constants", "bottom", "initial",
                           "boundary", "scheme", "physics", "precision", "time", "output",
                           "temperature", "nests", "tracers", "fields", "$schema", "$comment")) ||
        !read_choice(child(root, "precision"), WORDS("double", "single"), &precision)) {
        return false;
    }
    spec->single = precision == 1;
    return read_string(child(root, "$schema"), &remark) &&
           read_string(child(root, "$comment"), &remark) &&
           read_string(child(root, "title"), &spec->title) &&
           read_number(child(root, "gravity"), POSITIVE, &spec->gravity) &&
           read_constants(child(root, "constants")) && read_scheme(child(root, "scheme")) &&
           check_subgrid(child(child(root, "grid"), "subgrid")) &&
           check_stated_size(child(root, "grid"), check) && read_time(child(root, "time")) &&
           read_crs(child(root, "crs"), &root.reader->crs) && read_geometry(child(root, "grid")) &&
           read_temperature(child(root, "temperature")) &&
           read_field(child(root, "bottom"), ELEVATION, &spec->bottom);
}

/* That of the cells, and that of the pixels. */
static bool read_grids(node root, const case_source *source)
{
    return read_grid(root) && read_subgrid(child(root, "grid")) &&
           coarsen_grid(root.reader, source->most_cells) && lay_pixels(root.reader) &&
           double_grid(root.reader, source->doublings);
}

/* All that is laid on the grid. */
static bool read_on_grid(node root)
{
    return check_fields(root.reader) && settle_tracers(root) &&
           read_tendencies(child(child(root, "physics"), "tendencies")) &&
           read_uplift(child(child(root, "initial"), "uplift")) &&
           read_sources(child(child(root, "physics"), "sources")) &&
           read_boundary(child(root, "boundary"));
}

/* The base has told of the case's faults, so of a nest's warnings only those of its own keys
   count. */
static bool pass_on_warnings(const case_spec *nest, case_reader *base)
{
    for (const warning *w = nest->warnings.first; w; w = w->next) {
        if (strncmp(w->message, "nests[", strlen("nests[")) == 0) {
            add_warning(&base->spec->warnings, base->why, "%s", w->message);
        }
    }
    return all_well(base->why);
}

static bool read_nest(case_reader *base, case_spec *nest, node own)
{
    case_reader reader = {.spec = nest,
                          .json = base->json,
                          .why = base->why,
                          .folder = base->folder,
                          .meshes = base->meshes,
                          .stated_grid = base->stated_grid ? base->stated_grid : &base->spec->grid};
    const node root = {.reader = &reader, .json = base->json};
    const grid_spec grid = nest->grid;
    own.reader = &reader;
    nest->grid = (grid_spec){0};
    bool ok = read_frame(root, (size_check){0}) && read_initial(child(root, "initial")) &&
              read_tracers(child(root, "tracers")) && read_physics(child(root, "physics")) &&
              read_grid(root);
    nest->grid = grid;
    nest->fixed_dt = base->spec->fixed_dt / (double)nest->nest.refinement;
    ok = ok && read_subgrid(child(own, "subgrid").json ? own : child(root, "grid")) &&
         lay_pixels(&reader) && read_on_grid(root) &&
         read_output(child(child(own, "output").json ? own : root, "output")) &&
         read_output_formulas(child(root, "output"));
    transform_close(reader.to_grid);
    return ok && pass_on_warnings(nest, base);
}

static bool read_rest(node root, const case_source *source)
{
    return read_initial(child(root, "initial")) && read_tracers(child(root, "tracers")) &&
           read_physics(child(root, "physics")) && read_grids(root, source) &&
           check_grid_size(root.reader, root.reader->spec->grid.axes, source->size_check) &&
           read_on_grid(root) && read_output(child(root, "output")) &&
           read_output_formulas(child(root, "output")) &&
           (source->most_cells || read_nests(child(root, "nests"), source, read_nest)) &&
           read_links(child(child(root, "physics"), "links")) &&
           read_sections(child(child(root, "output"), "sections")) &&
           check_flow_names(child(root, "output"));
}

static bool read_text(case_reader *reader, text *chars, const case_source *source)
{
    case_spec *const spec = reader->spec;
    cJSON *const json = parse_json(chars->chars, reader->why);
    const node root = {.reader = reader, .json = json};
    bool ok = json != NULL;
    reader->json = json;
    for (size_t n = 0; ok && n < source->setting_count; n++) {
        ok = apply_setting(json, source->settings[n], reader->why);
    }
    ok = ok && adopt_arrays(reader, json, source->arrays, source->array_count) &&
         read_frame(root, source->size_check) &&
         (source->only_grid ? read_grids(root, source)
                            : read_rest(root, source) && write_down(spec, json, reader->why));
    for (size_t n = 0; n < spec->nest_count; n++) {
        spec->nests[n].json = spec->json;
    }
    transform_close(reader->to_grid);
    cJSON_Delete(json);
    return ok && all_well(reader->why);
}

static bool copy_text(const char *json, text *chars, failure *why)
{
    const size_t length = strnlen(json, MAX_CASE_BYTES + 1);
    if (length > MAX_CASE_BYTES) {
        return refuse(why, "the case is larger than the limit of %d MiB", MAX_CASE_BYTES >> 20);
    }
    text_append(chars, json, length);
    return !chars->failed || out_of_memory(why);
}

bool case_read(case_spec *spec, const case_source *source, failure *why)
{
    const char *const path = source->path;
    *spec = (case_spec){.name = "the case", .warnings.owner = &spec->memory};
    case_reader reader = {.spec = spec, .why = why, .folder = "", .meshes.owner = &spec->memory};
    if (path) {
        spec->name = arena_format(&spec->memory, why, "%s", path);
        reader.folder =
            arena_format(&spec->memory, why, "%.*s", (int)(base_name(path) - path), path);
    }
    text chars = {0};
    const bool ok =
        all_well(why) &&
        (path ? note_input(spec, (input_file){.key = "the case", .path = spec->name}, why) &&
                    read_case_text(path, &chars, why)
              : copy_text(source->json ? source->json : "", &chars, why)) &&
        read_text(&reader, &chars, source);
    text_free(&chars);
    return ok || (path && fail_within(why, "%s", path));
}

bool case_from_file(case_spec *spec, const char *path, const char *const *settings,
                    size_t setting_count, failure *why)
{
    return case_read(
        spec, &(case_source){.path = path, .settings = settings, .setting_count = setting_count},
        why);
}

bool case_from_string(case_spec *spec, const char *json, failure *why)
{
    return case_read(spec, &(case_source){.json = json}, why);
}
