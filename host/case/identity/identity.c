/* What makes a case the same case. Checkpoints hold these lines, as part of their format. */
#include "base/checksum.h"
#include "case/case.h"
#include "case/identity/lines.h"
#include "grid/dates.h"

#include <math.h>
#include <string.h>

/* Format 1 has a line for each of these, given or not. Any other key that is given is named in one
   more line, by which a case is told from a checkpoint that never heard of the key. */
static const char *const first_keys[] = {"physics.coriolis",
                                         "physics.manning",
                                         "physics.wind_stress.x",
                                         "physics.wind_stress.y",
                                         "physics.relaxation.theta",
                                         "physics.relaxation.time",
                                         "physics.wind_stress.fade_depth",
                                         NULL};

static phrase key_within(const char *key, const char *name, size_t index)
{
    phrase joined;
    snprintf(joined.chars, sizeof joined.chars, "%.200s.%s[%zu]", key, name, index);
    return joined;
}

static void add_side_input(text *lines, const side_input *input, const char *key,
                           earlier_identity *past, failure *why)
{
    const tide_field *const t = input->tide;
    if (input->pace == PACE_SCALED) {
        add_series(lines, &input->uniform, key, past);
        return;
    }
    add_field(lines, &input->pattern, key, past, why);
    if (t) {
        add_tide(lines, &t->tide, key_within(key, "tide", 0).chars);
        add_field(lines, &t->mean, key_within(key, "mean", 0).chars, past, why);
    }
    for (size_t n = 0; t && n < t->tide.count; n++) {
        add_field(lines, &t->harmonics[n].amplitude, key_within(key, "amplitude", n).chars, past,
                  why);
        add_field(lines, t->harmonics[n].phase, key_within(key, "phase", n).chars, past, why);
    }
}

/* Format 1 knows a whole side of one kind, with two series. */
static bool is_plain(const grid_spec *grid, const segment_spec *segment)
{
    bool plain = segment->kind <= SIDE_DISCHARGE &&
                 segment->count == grid->axes[1 - segment->side / 2].cells;
    for (int n = 0; n < SIDE_INPUTS; n++) {
        const int pace = segment->inputs[n].pace;
        plain =
            plain && (pace == PACE_ABSENT || (pace == PACE_SCALED && segment->kind != SIDE_OPEN));
    }
    return plain;
}

static void add_segment(text *lines, const segment_spec *segment, const char *key,
                        earlier_identity *past, failure *why)
{
    text_format(lines, "%s = kind %d on %zu cells from cell %zu, slope %.17g\n", key, segment->kind,
                segment->count, segment->first, segment->slope);
    if (segment->rating) {
        text_format(lines, "%s.rating = %zu points with checksum %08x\n", key,
                    segment->rating_points,
                    checksum_bytes(segment->rating, 2 * segment->rating_points * sizeof(double)));
    }
    /* One of a parent's variables tells its file. */
    for (size_t n = 0; n < (segment->parent ? 1 : SIDE_INPUTS); n++) {
        const side_input *const input = &segment->inputs[n];
        const phrase own = key_within(key, "input", n);
        if (input->pace != PACE_ABSENT) {
            add_side_input(lines, input, own.chars, past, why);
        } else {
            text_format(lines, "%s = none\n", own.chars);
        }
    }
}

static void add_side(text *lines, text *later, const case_spec *spec, int side,
                     earlier_identity *past, failure *why)
{
    const segment_spec none = {.kind = spec->sides[side]};
    const segment_spec *plain = &none;
    phrase key;
    snprintf(key.chars, sizeof key.chars, "boundary.%s", side_names[side]);
    size_t index = 0;
    for (const segment_spec *s = spec->segments; s && s < spec->segments + spec->segment_count;
         s++) {
        if (s->side == side && is_plain(&spec->grid, s)) {
            plain = s;
        } else if (s->side == side) {
            const phrase own = key_within(key.chars, "segment", index++);
            add_segment(lines, s, own.chars, past, why);
            text_format(later, " %s", own.chars);
        }
    }
    text_format(lines, "%s = %s\n", key.chars, side_kind_names[plain->kind]);
    snprintf(key.chars, sizeof key.chars, "boundary.%s.value", side_names[side]);
    add_series(lines, &plain->inputs[SIDE_VALUE].uniform, key.chars, past);
    snprintf(key.chars, sizeof key.chars, "boundary.%s.theta", side_names[side]);
    add_series(lines, &plain->inputs[SIDE_THETA].uniform, key.chars, past);
}

static void add_sources(text *lines, const physics_spec *physics, earlier_identity *past)
{
    for (size_t n = 0; n < physics->source_count; n++) {
        const source_spec *const source = &physics->sources[n];
        const phrase key = key_within("physics", "sources", n);
        add_footprint(lines, key.chars, source->cells);
        add_series(lines, &source->rise, key.chars, past);
        add_series(lines, &source->theta, key_within("physics.sources", "theta", n).chars, past);
    }
}

/* To ten digits, since the last ones of a sine may differ between machines. */
static void add_uplift_lines(text *lines, const case_spec *spec, earlier_identity *past,
                             failure *why)
{
    text all = {0};
    for (const fault *f = spec->faults; f && f < spec->faults + spec->fault_count; f++) {
        text_format(&all, "%.10g %.10g %.10g %.10g %.10g %.10f %.10f %.10f %.10f %.10f\n",
                    f->foot[X], f->foot[Y], f->depth, f->length, f->width, f->along[X], f->along[Y],
                    f->sin_dip, f->strike_slip, f->dip_slip);
    }
    text_format(lines, "initial.uplift.faults = %zu with checksum %08x\n", spec->fault_count,
                checksum_bytes(all.chars, all.length));
    add_field(lines, &spec->uplift, "initial.uplift", past, why);
    lines->failed = lines->failed || all.failed;
    text_free(&all);
}

static void add_entering(text *lines, text *later, const case_spec *spec, const series *values,
                         earlier_identity *past)
{
    for (size_t n = 0; values && n < spec->tracer_count; n++) {
        if (values[n].key) {
            add_series(lines, &values[n], values[n].key, past);
            text_format(later, " %s", values[n].key);
        }
    }
}

static void add_own_physics(text *lines, text *later, const case_spec *spec, earlier_identity *past,
                            failure *why)
{
    for (const tracer_spec *t = spec->tracers; t && t < spec->tracers + spec->tracer_count; t++) {
        phrase key;
        text_format(later, " tracers.%s", t->name);
        text_format(lines, "tracers.%s = moves %d, theta_per_unit %.15g, reference %.15g\n",
                    t->name, t->moves, t->theta_per_unit, t->reference);
        snprintf(key.chars, sizeof key.chars, "tracers.%s.initial", t->name);
        add_field(lines, &t->initial, key.chars, past, why);
    }
    for (size_t n = 0; n < spec->segment_count; n++) {
        add_entering(lines, later, spec, spec->segments[n].tracers, past);
    }
    for (size_t n = 0; n < spec->physics.source_count; n++) {
        add_entering(lines, later, spec, spec->physics.sources[n].tracers, past);
    }
    const formula_set *const set = &spec->formulas;
    for (const field *f = set->given; f && f < set->given + set->given_count; f++) {
        add_field(lines, f, f->key, past, why);
        text_format(later, " %s", f->key);
    }
    /* Their order is that of a result's variables and columns. */
    for (const device_formula *f = set->list; f && f < set->list + set->count; f++) {
        if (f->use >= FOR_MAP) {
            text_format(later, " %s", f->key);
        }
    }
}

static void add_forcing(text *lines, const case_spec *spec, earlier_identity *past, failure *why)
{
    text later = {0};
    for (int side = 0; side < SIDES; side++) {
        add_side(lines, &later, spec, side, past, why);
    }
    add_sources(lines, &spec->physics, past);
    for (size_t n = 0; n < spec->physics.slot_count && all_well(why); n++) {
        const field *const f = &spec->physics.slots[n].given;
        if (!f->key || f->formula_part != WHOLE_FORMULA) {
            continue;
        }
        if (!f->frame) {
            add_field(lines, f, f->key, past, why);
        }
        if (find_word(f->key, first_keys) < 0) {
            text_format(&later, " %s", f->key);
        }
    }
    for (const char *const *key = first_keys; *key && !lines->failed; key++) {
        if (!find_line(&(earlier_identity){.lines = lines->chars}, *key, strlen(*key))) {
            add_number(lines, *key, key[1] ? 0 : 0.01);
        }
    }
    add_own_physics(lines, &later, spec, past, why);
    add_flows(lines, &later, &spec->flows, past);
    if (has_uplift(spec)) {
        add_uplift_lines(lines, spec, past, why);
        text_format(&later, " initial.uplift");
    }
    if (spec->monotone) {
        text_format(&later, " scheme.monotone");
    }
    if (spec->gives_temperature_limits) {
        text_format(lines, "temperature.limits = [%.15g, %.15g]\n", spec->temperature_limits[0],
                    spec->temperature_limits[1]);
        text_format(&later, " temperature.limits");
    }
    for (int n = 0; n < DERIVED_FIELDS; n++) {
        if (spec->output.derived[n]) {
            text_format(&later, " output.fields.%s", derived_names[n]);
        }
    }
    add_usage(lines, "temperature", &(timeline){0}, spec->temperature);
    if (later.length > 0) {
        text_format(lines, "%s%s\n", LATER_KEYS, later.chars);
    }
    lines->failed = lines->failed || later.failed;
    text_free(&later);
}

/* Subgrid terrain and nests join the first line, since a line that a checkpoint lacks is not
 * compared. */
static void add_grid(text *lines, const case_spec *spec)
{
    const grid_spec *const grid = &spec->grid;
    if (is_sphere(grid)) {
        text_format(lines, "grid = a sphere of radius %.12g", grid->radius);
    } else {
        text_format(lines, "grid = %dD", grid->dimensions);
    }
    if (spec->subgrid) {
        text_format(lines, " with subgrid %zu", spec->subgrid);
    }
    if (spec->nest_count) {
        text_format(lines, " and %zu finer levels", spec->nest_count);
    }
    text_format(lines, "\n");
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        text_format(lines, "grid.n%c = %zu\ngrid.%c = [%.12g, %.12g]\n", 'x' + axis, a->cells,
                    'x' + axis, a->low, a->high);
        text_format(lines, "grid.%c_edges = checksum %08x\n", 'x' + axis,
                    a->edges ? checksum_bytes(a->edges, (a->cells + 1) * sizeof *a->edges) : 0);
    }
    text_format(lines, "crs = centred on %.12g, %.12g\n", grid->origin[X], grid->origin[Y]);
    add_place(lines, "", grid->crs, grid->axes);
}

static void add_nests(text *lines, const case_spec *spec)
{
    for (const case_spec *n = spec->nests; n && n < spec->nests + spec->nest_count; n++) {
        const cell_block *const cells = &n->nest.cells;
        int derived = 0;
        for (int which = 0; which < DERIVED_FIELDS; which++) {
            derived |= n->output.derived[which] << which;
        }
        text_format(
            lines,
            "nests.level[%zu] = \"%s\", %zu times finer, on %zu x %zu cells from (%zu, %zu) "
            "of level %zu, with subgrid %zu and wake_height %.15g\n"
            "nests.level[%zu].output = staggered %d, maxima %d, arrival_threshold %.15g, "
            "wet_depth %.15g, fields %x\n",
            n->nest.index, n->nest.name ? n->nest.name : "", n->nest.refinement, cells->size[X],
            cells->size[Y], cells->first[X], cells->first[Y], n->nest.parent->nest.index,
            n->subgrid, n->nest.wake_height, n->nest.index, n->output.staggered, n->output.maxima,
            n->output.arrival_threshold, n->output.wet_depth, (unsigned)derived);
    }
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

static const char *write_identity(const case_spec *spec, earlier_identity *past, arena *owner,
                                  failure *why)
{
    const struct {
        const char *key;
        const field *field;
    } fields[] = {{"bottom", &spec->bottom},           {"initial.h", &spec->depth},
                  {"initial.surface", &spec->surface}, {"initial.theta", &spec->theta},
                  {"initial.u", &spec->velocity[X]},   {"initial.v", &spec->velocity[Y]}};
    text lines = {0};
    text_format(&lines, "precision = %s\nscheme.name = %s\n", spec->single ? "single" : "double",
                scheme_names[spec->scheme]);
    add_grid(&lines, spec);
    add_nests(&lines, spec);
    if (!isnan(spec->start)) {
        text_format(&lines, "time.start = %s\n", iso_date(spec->start).chars);
    }
    add_number(&lines, "gravity", spec->gravity);
    for (size_t n = 0; n < spec->constants.count; n++) {
        text_format(&lines, "constants.%s = %.15g\n", spec->constants.names[n],
                    spec->constants.values[n]);
    }
    add_number(&lines, "scheme.alpha", spec->alpha);
    add_number(&lines, "scheme.beta", spec->beta);
    add_number(&lines, "scheme.gamma", spec->gamma);
    add_number(&lines, "scheme.dry_depth", spec->dry_depth);
    text_format(&lines, "initial.sampling = %s\n", spec->average ? "average" : "point");
    for (size_t n = 0; n < COUNT_OF(fields) && all_well(why); n++) {
        add_field(&lines, fields[n].field, fields[n].key, past, why);
    }
    add_forcing(&lines, spec, past, why);
    add_output(&lines, &spec->output);
    if (lines.failed) {
        (void)out_of_memory(why);
    }
    const char *const identity = all_well(why) ? arena_format(owner, why, "%s", lines.chars) : NULL;
    text_free(&lines);
    return identity;
}

const char *case_identity(const case_spec *spec, arena *owner, failure *why)
{
    return write_identity(spec, &(earlier_identity){.lines = ""}, owner, why);
}

const char *identity_as_of(const case_spec *spec, const char *stored, double time, arena *owner,
                           failure *why)
{
    return write_identity(spec, &(earlier_identity){.lines = stored, .time = time}, owner, why);
}
