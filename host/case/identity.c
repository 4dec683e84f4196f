/* What makes a case the same case. Checkpoints hold these lines, as part of their format. */
#include "base/checksum.h"
#include "base/lines.h"
#include "base/machine.h"
#include "case/case.h"

#include <string.h>

static void add_number(text *lines, const char *key, double value)
{
    text_format(lines, "%s = %s\n", key, exact_number(value).chars);
}

/* Spaces in a formula change nothing. */
static void add_formula(text *lines, const char *key, const char *source)
{
    text_format(lines, "%s = ", key);
    for (const char *c = source; *c; c++) {
        text_append(lines, c, (unsigned char)*c > ' ');
    }
    text_format(lines, "\n");
}

/* A file is known by its size and the start of its content, so that it may move. */
static bool add_field(text *lines, const field *f, const char *key, failure *why)
{
    if (f->formula) {
        add_formula(lines, key, f->formula);
    } else if (f->raster) {
        size_t bytes = 0;
        uint32_t checksum = 0;
        FILE *file = open_input(f->raster->path, &bytes, why);
        const bool read = file && checksum_file(file, smaller(bytes, (size_t)1 << 30), &checksum);
        if (file) {
            fclose(file);
        }
        const char *const variable = f->raster->variable ? f->raster->variable : "";
        text_format(lines,
                    "%s = a file of %zu bytes with checksum %08x, variable %08x, scale %.17g, "
                    "offset %.17g, nodata %.17g\n",
                    key, bytes, checksum, checksum_bytes(variable, strlen(variable)), f->scale,
                    f->offset, f->fill);
        return read || refuse(why, "%s: %s cannot be read", key, f->raster->path);
    } else {
        add_number(lines, key, f->number);
    }
    return true;
}

static void add_series(text *lines, const series *s, const char *side, const char *part)
{
    char key[40];
    snprintf(key, sizeof key, "boundary.%s.%s", side, part);
    if (s->formula) {
        add_formula(lines, key, s->formula);
    } else if (s->count) {
        text_format(lines, "%s = %zu rows with checksum %08x\n", key, s->count,
                    checksum_bytes(s->times, 2 * s->count * sizeof *s->times));
    } else {
        add_number(lines, key, s->number);
    }
}

static void add_grid(text *lines, const grid_spec *grid)
{
    text_format(lines, "grid = %dD\n", grid->dimensions);
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        text_format(lines, "grid.n%c = %zu\ngrid.%c = [%.12g, %.12g]\n", 'x' + axis, a->cells,
                    'x' + axis, a->low, a->high);
        text_format(lines, "grid.%c_edges = checksum %08x\n", 'x' + axis,
                    a->edges ? checksum_bytes(a->edges, (a->cells + 1) * sizeof *a->edges) : 0);
    }
    text_format(lines, "crs = centred on %.12g, %.12g\n", grid->origin[X], grid->origin[Y]);
}

static void add_output(text *lines, const output_spec *output)
{
    add_number(lines, "output.staggered", output->staggered);
    add_number(lines, "output.maxima", output->maxima);
    add_number(lines, "output.arrival_threshold", output->arrival_threshold);
    add_number(lines, "output.wet_depth", output->wet_depth);
    text_format(lines, "output.gauges = %zu gauges\n", output->gauge_count);
    for (size_t n = 0; n < output->gauge_count; n++) {
        const gauge_spec *const g = &output->gauges[n];
        text_format(lines, "output.gauges[%zu] = name %08x at %.12g, %.12g\n", n,
                    checksum_bytes(g->name, strlen(g->name)), g->position[X], g->position[Y]);
    }
}

const char *case_identity(const case_spec *spec, arena *owner, failure *why)
{
    const struct {
        const char *key;
        const field *field;
    } fields[] = {{"bottom", &spec->bottom},
                  {"initial.h", &spec->depth},
                  {"initial.surface", &spec->surface},
                  {"initial.theta", &spec->theta},
                  {"initial.u", &spec->velocity[X]},
                  {"initial.v", &spec->velocity[Y]},
                  {"physics.coriolis", &spec->forcing[CORIOLIS_FIELD]},
                  {"physics.manning", &spec->forcing[MANNING_FIELD]},
                  {"physics.wind_stress.x", &spec->forcing[WIND_X_FIELD]},
                  {"physics.wind_stress.y", &spec->forcing[WIND_Y_FIELD]},
                  {"physics.relaxation.theta", &spec->forcing[TARGET_FIELD]}};
    text lines = {0};
    text_format(&lines, "precision = %s\nscheme.name = %s\n", spec->single ? "single" : "double",
                scheme_names[spec->scheme]);
    add_grid(&lines, &spec->grid);
    add_number(&lines, "gravity", spec->gravity);
    for (size_t n = 0; n < spec->constants.count; n++) {
        text_format(&lines, "constants.%s = %.15g\n", spec->constants.names[n],
                    spec->constants.values[n]);
    }
    add_number(&lines, "scheme.alpha", spec->alpha);
    add_number(&lines, "scheme.beta", spec->beta);
    add_number(&lines, "scheme.gamma", spec->gamma);
    add_number(&lines, "scheme.dry_depth", spec->dry_depth);
    add_number(&lines, "physics.relaxation.time", spec->relaxation_time);
    add_number(&lines, "physics.wind_stress.fade_depth", spec->wind_fade_depth);
    text_format(&lines, "initial.sampling = %s\n", spec->average ? "average" : "point");
    for (size_t n = 0; n < COUNT_OF(fields) && all_well(why); n++) {
        add_field(&lines, fields[n].field, fields[n].key, why);
    }
    for (int side = 0; side < SIDES; side++) {
        text_format(&lines, "boundary.%s = %s\n", side_names[side],
                    side_kind_names[spec->sides[side].kind]);
        add_series(&lines, &spec->sides[side].value, side_names[side], "value");
        add_series(&lines, &spec->sides[side].theta, side_names[side], "theta");
    }
    add_output(&lines, &spec->output);
    if (lines.failed) {
        (void)out_of_memory(why);
    }
    const char *const identity = all_well(why) ? arena_format(owner, why, "%s", lines.chars) : NULL;
    text_free(&lines);
    return identity;
}

static const char *find_line(const char *identity, const char *start, size_t length)
{
    for (const char *line = identity; *line;
         line += strcspn(line, "\n") + (strchr(line, '\n') != NULL)) {
        if (strncmp(line, start, length) == 0) {
            return line;
        }
    }
    return NULL;
}

/* Lines may move, and a later version may add some: only those stored are compared. */
bool same_identity(const char *stored, const char *now, failure *why)
{
    for (const char *line = stored; strchr(line, '\n'); line = strchr(line, '\n') + 1) {
        const int length = (int)strcspn(line, "\n");
        const int key_length = (int)strcspn(line, " \n");
        if (find_line(now, line, (size_t)length + 1)) {
            continue;
        }
        const char *const changed = find_line(now, line, (size_t)key_length + 1);
        const char *const value = changed && strlen(changed) > (size_t)key_length + 2
                                      ? changed + key_length + 2
                                      : " unset";
        return refuse(why,
                      "cannot resume, because the case has changed: the checkpoint has %.*s, and "
                      "now it is%.*s; undo the change, or start anew with --overwrite",
                      length < 300 ? length : 300, line, (int)smaller(strcspn(value, "\n"), 300),
                      value);
    }
    return true;
}
