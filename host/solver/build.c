/* Which kernel files make a program, and the switches that fit it to a case. Only switches and
   sizes reach the compiler: a case's numbers are data, and none of its text is compiled. */
#include "solver/build.h"

#include "level/internal.h"
#include "level/launches.h"
#include "level/plan.h"
#include "level/planes.h"
#include "level/tiles.h"
#include "solver/internal.h"
#include "solver/kernel_text.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#define FILES(...) ((const char *const[]){__VA_ARGS__, NULL})

enum { MOST_TEXTS = 128 };

typedef struct {
    const char *texts[MOST_TEXTS];
    size_t count;
    const char *missing; /* a file that was asked for and does not exist */
    bool overflows;
    text options;
} build_request;

static void add_text(build_request *r, const char *source)
{
    if (r->count < MOST_TEXTS) {
        r->texts[r->count++] = source;
    } else {
        r->overflows = true;
    }
}

static void add_files(build_request *r, const char *const *names)
{
    for (; *names; names++) {
        const kernel_source *source = kernel_sources;
        while (source->name && strcmp(source->name, *names) != 0) {
            source++;
        }
        if (source->name) {
            add_text(r, (const char *)source->text);
        } else {
            r->missing = *names;
        }
    }
}

static void define(build_request *r, const char *name, size_t value)
{
    text_format(&r->options, " -D%s=%zu", name, value);
}

static build_request begin_request(const solver *s, bool single, size_t lanes, size_t tracers)
{
    build_request r = {0};
    /* Denormals appear ahead of every wave, and cost a CPU a hundred cycles each. */
    text_format(&r.options, "-cl-std=CL1.2 -cl-denorms-are-zero -w");
    define(&r, "DOUBLE_PRECISION", !single);
    define(&r, "LANES", lanes);
    define(&r, "TRACERS", tracers);
    define(&r, "CLANG_BUILTINS", lanes > 1 && s->device.info.is_pocl);
    add_files(&r, FILES("common/repeat.h", "common/layout.h", "nest/layout.h", "links/layout.h",
                        "common/inputs.h", "common/real.cl", "common/state_fields.cl"));
    return r;
}

static void add_state(build_request *r, const case_spec *spec)
{
    define(r, "DIMENSIONS", (size_t)spec->grid.dimensions);
    define(r, "SCHEME_MUSCL", spec->scheme == SCHEME_MUSCL);
    define(r, "SCHEME_RUSANOV", spec->scheme == SCHEME_RUSANOV);
    define(r, "SUBGRID", spec->subgrid > 0);
    define(r, "NESTED", spec->nest_count > 0);
    define(r, "ROUGH_PIXELS", pixel_roughness(spec) != NULL);
    define(r, "HALO", halo_of(spec));
    define(r, "MOVING_TRACERS", (size_t)moving_tracers(spec));
    define(r, "WEIGHING_TRACERS", (size_t)weighing_tracers(spec));
    add_files(r, FILES("common/tracers.cl", "common/rounding.cl", "common/state.cl",
                       "common/manning.cl", "common/terrain.cl"));
}

static void compile_request(solver *s, build_request *r, const char *const *kernel_names,
                            cl_kernel *kernels)
{
    device *const d = &s->device;
    if (r->missing) {
        record_failure(&d->trouble, RIPA_NO_DEVICE,
                       "this build has no file kernels/%s; please report this bug", r->missing);
    }
    if (r->overflows) {
        record_failure(&d->trouble, RIPA_NO_DEVICE,
                       "a program has more than %d kernel files; please report this bug",
                       MOST_TEXTS);
    }
    if (device_check(d, r->options.failed ? CL_OUT_OF_HOST_MEMORY : CL_SUCCESS, "compiling")) {
        device_build(d, r->texts, r->count, r->options.chars, kernel_names, kernels);
    }
    text_free(&r->options);
}

static build_request begin_on_block(const solver *s, const level *lv)
{
    build_request r = begin_request(s, lv->spec->single, 1, lv->spec->tracer_count);
    add_state(&r, lv->spec);
    define(&r, "CLOCK_GROUP", lv->clock_group);
    add_files(&r, FILES("common/group.cl", "boundary/line.cl", "nest/schedule.cl"));
    return r;
}

static build_request begin_support(const solver *s, const level *lv)
{
    build_request r = begin_on_block(s, lv);
    define(&r, "OPEN_SIDES", has_open_sides(lv->spec));
    define(&r, "TOTALS", lv->sections.buffer != NULL);
    define(&r, "RATINGS", has_ratings(lv->spec));
    add_files(&r, FILES("boundary/segments.cl", "boundary/channel.cl"));
    return r;
}

static void compile_links(solver *s, level *lv)
{
    text macros = {0};
    build_request r = begin_on_block(s, lv);
    describe_link_formulas(flows_of(lv->spec), &macros);
    r.options.failed = r.options.failed || macros.failed;
    add_text(&r, macros.chars);
    add_files(&r,
              FILES("common/cells.cl", "formulas/operations.cl", "links/formula.cl",
                    "links/structures.cl", "links/mouth.cl", "links/move.cl", "links/cells.cl"));
    compile_request(s, &r, FILES("read_mouths", "move_water", "write_mouths"),
                    &lv->kernels[KERNEL_READ_MOUTHS]);
    text_free(&macros);
}

/* Returns the most work-items that all these kernels take in a group. One program starts sooner
   than two, but crashes Intel's compiler for Ponte Vecchio. */
static size_t compile_support(solver *s, level *lv)
{
    const bool has_totals = lv->sections.buffer != NULL;
    const char *const *names = FILES("fill_state_sides", "fill_field_sides", "pack_halo", "tick",
                                     "reduce_limits", has_totals ? "measure_sections" : NULL);
    int first = KERNEL_FILL_STATE;
    build_request r = begin_support(s, lv);
    add_files(&r,
              FILES("boundary/characteristics.cl", "boundary/open_side.cl", "boundary/open_end.cl",
                    "boundary/tangential.cl", "boundary/sides.cl", "boundary/exchange.cl"));
    if (lv->plan.largest.shape == SHAPE_GPU) {
        compile_request(s, &r, FILES(names[0], names[1], names[2]), &lv->kernels[first]);
        r = begin_support(s, lv);
        names += KERNEL_TICK - first;
        first = KERNEL_TICK;
    }
    define(&r, "ADDS_WATER", (lv->spec->physics.hooks & HOOK_WET) != 0);
    define(&r, "FLOWS", lv->flow_log.buffer != NULL);
    define(&r, "LINKS", lv->links.table != NULL);
    add_files(&r, FILES("boundary/sections.cl", "boundary/totals.cl", "boundary/rating.cl",
                        "clock/curves.cl", "clock/inflow.cl", "clock/clock.cl", "probes/gauges.cl",
                        "probes/flows.cl", "clock/tick.cl"));
    compile_request(s, &r, names, &lv->kernels[first]);

    if (lv->spec->nest_count) {
        r = begin_on_block(s, lv);
        define(&r, "OWN_MAPS", lv->spec->output.map_count);
        add_files(&r, FILES("boundary/segments.cl", "common/cells.cl", "nest/ring.cl",
                            "nest/parent.cl", "nest/means.cl", "nest/ghosts.cl", "nest/edge.cl"));
        compile_request(s, &r, FILES("read_ring", "feed_back", "average", "open_edge", "turn_edge"),
                        &lv->kernels[KERNEL_READ_RING]);
    }
    if (lv->links.mouths || lv->links.mouth_cells) {
        compile_links(s, lv);
    }

    size_t limit = SIZE_MAX;
    for (int n = KERNEL_FILL_STATE; n < KERNELS; n++) {
        limit =
            lv->kernels[n] ? smaller(limit, kernel_group_limit(&s->device, lv->kernels[n])) : limit;
    }
    return limit;
}

void build_support(solver *s, level *lv)
{
    size_t limit = compile_support(s, lv);
    while (limit > 0 && limit < lv->clock_group && all_well(&s->device.trouble)) {
        lv->clock_group = limit;
        limit = compile_support(s, lv);
    }
    lv->small_group = smaller(lv->small_group, larger(limit, 1));

    /* PoCL finishes compiling at the first launch. These launches change nothing that matters. */
    allocate_tiles(lv);
    launch_tick(lv, lv->current, TICK_STOP, 0);
    launch_fill_state(lv, 1 - lv->current, false);
    launch_fill_field(lv, lv->states[1 - lv->current][MASS], (ghost_rule){{1, 1}, false});
    if (lv->exchange) {
        launch_reduce(lv);
        launch_pack_halo(lv, &lv->bottom, 1, NULL, 0, NULL, false);
    }
    if (lv->links.mouths) {
        launch_move_water(lv);
    }
    if (lv->kernels[KERNEL_READ_MOUTHS]) {
        launch_read_mouths(lv, &(touch_list){.level = lv}, false);
        launch_write_mouths(lv, &(touch_list){.level = lv});
    }
    if (lv->exchange && lv->sections.buffer) {
        launch_sections(lv, lv->current);
    }
    device_finish(&s->device);
}

initial_statistics initial_ranges(const solver *s)
{
    initial_statistics all = s->base->start;
    for (size_t n = 1; n < count_levels(s->spec); n++) {
        const initial_statistics *const own = &s->levels[n]->start;
        all.bottom_low = fmin(all.bottom_low, own->bottom_low);
        all.bottom_high = fmax(all.bottom_high, own->bottom_high);
        all.theta_low = fmin(all.theta_low, own->theta_low);
        all.theta_high = fmax(all.theta_high, own->theta_high);
    }
    return all;
}

bool has_flat_bottom(const solver *s)
{
    bool flat = s->spec->scheme == SCHEME_MUSCL &&
                initial_ranges(s).bottom_low == initial_ranges(s).bottom_high;
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        flat = flat && !case_of_level(s->spec, n)->subgrid;
    }
    return flat;
}

static bool brings_theta(const case_spec *spec)
{
    const physics_spec *const physics = &spec->physics;
    bool found = (physics->hooks & HOOK_WARM) || weighing_tracers(spec);
    for (const term_slot *slot = physics->slots; slot < physics->slots + physics->slot_count;
         slot++) {
        found = found || (slot->input->form == AS_THETA && slot->pace != PACE_ABSENT);
    }
    for (size_t n = 0; n < physics->source_count; n++) {
        found = found || physics->sources[n].theta.key;
    }
    for (size_t n = 0; n < spec->flows.link_count; n++) {
        const link_input warming = spec->flows.links[n].inputs[GIVEN_WARMING];
        found = found || warming.number != 0 || warming.series >= 0;
    }
    for (size_t n = 0; n < spec->segment_count; n++) {
        found = found || spec->segments[n].inputs[SIDE_THETA].pace != PACE_ABSENT;
    }
    return found;
}

/* The other schemes store h theta, so rounding alone makes their theta vary. */
bool theta_varies(const solver *s)
{
    return s->spec->scheme != SCHEME_MUSCL ||
           initial_ranges(s).theta_low != initial_ranges(s).theta_high || brings_theta(s->spec);
}

/* A bit for each side that prescribes a water level. Only a viscous stress needs to know. */
static size_t stressed_levels(const case_spec *spec)
{
    size_t sides = 0;
    for (size_t n = 0; n < spec->segment_count; n++) {
        sides |= (size_t)(spec->segments[n].kind == SIDE_LEVEL) << spec->segments[n].side;
    }
    return spec->physics.hooks & HOOK_STRESS ? sides : 0;
}

static void define_physics(build_request *r, const solver *s, const level *lv)
{
    const case_spec *const spec = lv->spec;
    define(r, "SCHEME_UPWIND", spec->scheme == SCHEME_UPWIND);
    define(r, "MONOTONE", spec->monotone);
    define(r, "IS_NEST", lv->parent != NULL);
    define(r, "STRETCHED", spec->grid.axes[X].edges || spec->grid.axes[Y].edges);
    define(r, "SPHERE", is_sphere(&spec->grid));
    define(r, "FLAT_BOTTOM", has_flat_bottom(s));
    define(r, "THETA_VARIES", theta_varies(s));
    define(r, "OPEN_SIDES", has_open_sides(spec));
    define(r, "STRESSED_LEVELS", stressed_levels(spec));
    define(r, "DIFFUSING_TRACERS", (size_t)diffusing_tracers(spec));
    define(r, "SOURCED_TRACERS", (size_t)sourced_tracers(spec));
    define(r, "OWN_MAPS", spec->output.map_count);
    define(r, "TRANSECTS", lv->transects.cells != NULL);
    define(r, "MOUTHS", lv->links.mouth_cells != NULL);
    define(r, "MAXIMA", spec->output.maxima);
    define(r, "ARRIVAL", spec->output.arrival_threshold > 0);
}

/* A program that sees the grid as sites, and the text that the host prints for it. */
typedef struct {
    build_request request;
    bool in_cpu_shape;
    const char *term_files[MAX_SLOTS];
    text macros, formulas;
} site_program;

/* The shape lays out the scheme's planes, and the rest of the scheme stands on the shape. */
static void add_shape(site_program *p, const char *planes)
{
    add_files(&p->request, FILES("common/log_mean.cl", "shape/block.cl", planes, "shape/planes.cl",
                                 p->in_cpu_shape ? "shape/cpu.cl" : "shape/gpu.cl", "shape/site.cl",
                                 "shape/metrics.cl"));
}

static void begin_sites(site_program *p, solver *s, const level *lv, program_kind kind)
{
    build_request *const r = &p->request;
    const bool steps = kind == STEP_PROGRAM;
    *p = (site_program){.request = begin_request(s, lv->spec->single, steps ? lv->plan.lanes : 1,
                                                 lv->spec->tracer_count),
                        .in_cpu_shape = steps && lv->plan.largest.shape == SHAPE_CPU};
    describe_terms(lv->spec, kind, &p->macros, p->term_files, &s->memory, &s->device.trouble);
    describe_formulas(lv->spec, kind, &p->macros);
    print_formulas(lv->spec, kind, &p->formulas);
    add_text(r, p->macros.chars);
    add_state(r, lv->spec);
    define_physics(r, s, lv);
    /* The GPU shape takes tiles of any height, so tuning that compiles nothing. */
    if (p->in_cpu_shape) {
        define(r, "TILE_WIDTH", lv->plan.largest.width);
        define(r, "TILE_HEIGHT", lv->plan.largest.height);
    }
    const plane_rows rows = count_plane_rows(lv->spec);
    define(r, "ROWS_TO_MOVE", p->in_cpu_shape ? 0 : rows.moved);
    define(r, "PLANNED_ROWS", p->in_cpu_shape ? 0 : rows.shared);
    define(r, "GROUP_SIZE", steps ? lv->plan.group_size : 1);
}

static void compile_sites(site_program *p, solver *s, const char *name, cl_kernel *kernel)
{
    p->request.options.failed = p->request.options.failed || p->macros.failed || p->formulas.failed;
    compile_request(s, &p->request, FILES(name), kernel);
    text_free(&p->macros);
    text_free(&p->formulas);
}

/* All of muscl that a formula stands on, and the formulas. */
static void add_formulas(site_program *p)
{
    add_shape(p, "muscl/planes.h");
    add_files(&p->request, FILES("shape/slots.cl", "muscl/cover.cl", "muscl/limiter.cl",
                                 "muscl/face.cl", "muscl/scalars.cl", "formulas/variables.cl"));
    if (p->formulas.length > 0) {
        add_files(&p->request, FILES("formulas/operations.cl"));
        add_text(&p->request, p->formulas.chars);
    }
    add_files(&p->request, FILES("formulas/coefficients.cl"));
}

static void add_muscl(site_program *p)
{
    build_request *const r = &p->request;
    add_formulas(p);
    add_files(r, FILES("muscl/pressure.cl", "muscl/shore.cl", "muscl/sills.cl", "muscl/banks.cl",
                       "muscl/subgrid.cl", "muscl/term_tools.cl", "muscl/curvature.cl"));
    add_files(r, p->term_files);
    add_files(r, FILES("muscl/terms.cl", "formulas/tendencies.cl", "muscl/monotone.cl",
                       "muscl/drag.cl", "muscl/diffusion.cl", "muscl/predictor.cl",
                       "muscl/mass_flux.cl", "muscl/budget.cl", "muscl/transects.cl",
                       "muscl/nests.cl", "muscl/scalar_flux.cl", "muscl/sources.cl",
                       "muscl/bulk_viscosity.cl", "muscl/artificial_viscosity.cl",
                       "muscl/momentum_flux.cl", "muscl/momentum_update.cl", "muscl/time_step.cl",
                       "muscl/maps.cl", "formulas/maps.cl", "muscl/skip/still_water.cl",
                       "muscl/skip/offshore.cl", "muscl/skip/prefetch.cl", "muscl/march.cl"));
}

static void add_scheme(site_program *p, scheme_kind scheme)
{
    if (scheme == SCHEME_MUSCL) {
        add_muscl(p);
    } else if (is_paper_scheme(scheme)) {
        add_shape(p, "paper/planes.cl");
        add_files(&p->request, FILES("paper/face_values.cl", "paper/mass_and_heat_flux.cl",
                                     "paper/stabilisation.cl", "paper/momentum_flux.cl",
                                     "paper/time_step.cl", "paper/march.cl"));
    } else {
        add_shape(p, "rusanov/planes.cl");
        add_files(&p->request, FILES("rusanov/march.cl"));
    }
}

/* Returns the most work-items that it takes in a group. */
static size_t compile_step(solver *s, level *lv)
{
    site_program p;
    begin_sites(&p, s, lv, STEP_PROGRAM);
    add_scheme(&p, lv->spec->scheme);
    add_files(&p.request,
              FILES("shape/sleep.cl",
                    p.in_cpu_shape ? "muscl/skip/cpu_rows.cl" : "muscl/skip/gpu_tiles.cl",
                    "shape/step.cl"));
    compile_sites(&p, s, "step_tiles", &lv->kernels[KERNEL_STEP]);
    return kernel_group_limit(&s->device, lv->kernels[KERNEL_STEP]);
}

static void build_evaluation(solver *s, level *lv)
{
    const formula_set *const set = &lv->spec->formulas;
    size_t n = 0;
    while (n < set->count && !is_evaluated_apart(lv->spec, &set->list[n])) {
        n++;
    }
    if (n < set->count) {
        site_program p;
        begin_sites(&p, s, lv, EVALUATING_PROGRAM);
        add_formulas(&p);
        add_files(&p.request, FILES("formulas/evaluate.cl"));
        compile_sites(&p, s, "evaluate", &lv->kernels[KERNEL_EVALUATE]);
        lv->small_group =
            smaller(lv->small_group, kernel_group_limit(&s->device, lv->kernels[KERNEL_EVALUATE]));
        launch_evaluate(lv, lv->current, (evaluation){n, .on_rim = true},
                        lv->states[1 - lv->current][MASS]);
        device_finish(&s->device);
    }
}

void build_step(solver *s, level *lv)
{
    /* A kernel that needs many registers takes a smaller group than its device does. */
    for (size_t limit = 0;
         (limit = compile_step(s, lv)) < lv->plan.group_size && all_well(&s->device.trouble);) {
        if (!shrink_step_group(lv, limit)) {
            record_failure(&s->device.trouble, RIPA_NO_DEVICE,
                           "%s runs the step in groups of only %zu work-items; use %s",
                           s->device.info.name, limit, other_way(&s->device.info));
            return;
        }
        allocate_tiles(lv);
    }
    launch_step(lv, lv->current, TILES_ALL); /* idle, like those above */
    device_finish(&s->device);
    build_evaluation(s, lv);
}

cl_kernel build_probe(solver *s, const char *name, bool single, size_t lanes)
{
    build_request r = begin_request(s, single, lanes, 0);
    cl_kernel kernel = NULL;
    add_files(&r, FILES("probes/peak_rates.cl"));
    compile_request(s, &r, FILES(name), &kernel);
    return kernel;
}
