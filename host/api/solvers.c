/* A solver that the caller steps. */
#include "api/call.h"

#include "api/array_field.h"
#include "api/own_places.h"
#include "device/drivers.h"
#include "level/fields.h"
#include "output/variables.h"
#include "solver/listener.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

struct ripa_solver {
    case_spec spec;
    team team;
    solver *solver;
    ripa_callbacks listener;
    failure last;
};

static bool begin_solver_call(call *c, const ripa_solver *s, bool has_arguments)
{
    if (!s) {
        return open_call(c) &&
               refuse(&c->why, "there is no solver: it has been closed, or was never created");
    }
    return begin_call(c, has_arguments);
}

static ripa_status end_solver_call(const call *c, ripa_solver *s)
{
    if (s) {
        tell_warnings(&s->listener, solver_warnings(s->solver));
    }
    return end_call(c, s ? &s->last : NULL);
}

/* NULL on failure. */
static ripa_solver *set_up(case_source source, const char *wish, const ripa_callbacks *callbacks,
                           failure *why)
{
    ripa_solver *const s = calloc(1, sizeof *s);
    if (!s) {
        (void)out_of_memory(why);
        return NULL;
    }
    s->team = TEAM_OF_ONE;
    s->listener = callbacks ? *callbacks : s->listener;
    const solver_placement placement = {&s->team, wish};
    source.size_check = size_check_for(&placement);
    begin_set_up();
    if (case_read(&s->spec, &source, why)) {
        s->solver = solver_create(&s->spec, &s->team, (solver_options){.device = wish}, why);
    }
    end_set_up();
    if (!s->solver) {
        ripa_destroy(s);
        return NULL;
    }
    tell_warnings(&s->listener, solver_warnings(s->solver));
    return s;
}

static ripa_status create(case_source source, const char *wish, const ripa_callbacks *callbacks,
                          ripa_solver **created)
{
    call c;
    ripa_solver *const s = begin_call(&c, (source.path || source.json) && created)
                               ? set_up(source, wish, callbacks, &c.why)
                               : NULL;
    if (created) {
        *created = s;
    }
    return end_call(&c, NULL);
}

ripa_status ripa_create_from_file(const char *path, const char *device, ripa_solver **solver)
{
    return create((case_source){.path = path}, device, NULL, solver);
}

ripa_status ripa_create_from_string(const char *json, const char *device, ripa_solver **solver)
{
    return create((case_source){.json = json}, device, NULL, solver);
}

ripa_status ripa_create_from_case(ripa_case *given, const char *device,
                                  const ripa_callbacks *callbacks, ripa_solver **solver)
{
    return create(given ? source_of(given) : (case_source){0}, device, callbacks, solver);
}

/* In a forked process all that it holds is still the parent's. */
void ripa_destroy(ripa_solver *solver)
{
    if (solver && drivers_usable(&(failure){0})) {
        solver_destroy(solver->solver);
        case_free(&solver->spec);
        free(solver);
    }
}

const char *ripa_last_error(const ripa_solver *solver)
{
    return (solver ? &solver->last : last_of_thread())->message;
}

static ripa_description description_of(const solver *s)
{
    const case_spec *const spec = solver_case(s);
    const initial_statistics initial = level_statistics(solver_level(s));
    ripa_description d = {.grid = describe_cells(&spec->grid),
                          .memory_bytes = solver_device_bytes(s),
                          .bottom_low = initial.bottom_low,
                          .bottom_high = initial.bottom_high,
                          .wet_share = initial.wet_share,
                          .start = spec->start,
                          .time = solver_time(s),
                          .dt = solver_next_dt(s),
                          .end = spec->end};
    snprintf(d.scheme, sizeof d.scheme, "%s", scheme_names[spec->scheme]);
    snprintf(d.precision, sizeof d.precision, "%s", spec->single ? "single" : "double");
    snprintf(d.device, sizeof d.device, "%s", solver_device(s)->name);
    return d;
}

ripa_status ripa_describe(ripa_solver *solver, ripa_description *description)
{
    call c;
    if (begin_solver_call(&c, solver, description)) {
        *description = description_of(solver->solver);
    }
    return end_solver_call(&c, solver);
}

ripa_status ripa_check(ripa_case *given, const char *device, const ripa_callbacks *callbacks,
                       ripa_description *description)
{
    call c;
    ripa_solver *const s = begin_call(&c, given && description)
                               ? set_up(source_of(given), device, callbacks, &c.why)
                               : NULL;
    if (s && solver_inspect_forcing(s->solver, &c.why)) {
        *description = description_of(s->solver);
    }
    if (s) {
        tell_warnings(&s->listener, solver_warnings(s->solver));
    }
    ripa_destroy(s);
    return end_call(&c, NULL);
}

const char *ripa_get_crs(const ripa_solver *solver)
{
    return solver ? solver->spec.grid.crs : NULL;
}

ripa_status ripa_grid_size(ripa_solver *solver, size_t *nx, size_t *ny)
{
    call c;
    if (begin_solver_call(&c, solver, nx && ny)) {
        *nx = solver->spec.grid.axes[X].cells;
        *ny = solver->spec.grid.axes[Y].cells;
    }
    return end_solver_call(&c, solver);
}

ripa_status ripa_get_centres(ripa_solver *solver, double *x, double *y)
{
    call c;
    double *const centres[AXES] = {x, y};
    const bool ok = begin_solver_call(&c, solver, true);
    for (int axis = 0; ok && axis < AXES; axis++) {
        const grid_axis *const a = &solver->spec.grid.axes[axis];
        for (size_t n = 0; centres[axis] && n < a->cells; n++) {
            centres[axis][n] = axis_centre(a, n);
        }
    }
    return end_solver_call(&c, solver);
}

static bool check_array(const case_spec *spec, ripa_field which, size_t count, failure *why)
{
    const bool on_faces = which == RIPA_U_FACE || which == RIPA_V_FACE;
    return (!on_faces || spec->scheme != SCHEME_RUSANOV ||
            refuse(why, "this case has no field %d: rusanov has no faces", (int)which)) &&
           check_count(&spec->grid, which, count, why);
}

ripa_status ripa_get_field(ripa_solver *solver, ripa_field field, double *values, size_t count)
{
    call c;
    if (begin_solver_call(&c, solver, values) && check_array(&solver->spec, field, count, &c.why)) {
        solver_get_field(solver->solver, field, values, &c.why);
    }
    return end_solver_call(&c, solver);
}

ripa_status ripa_set_field(ripa_solver *solver, ripa_field field, const double *values,
                           size_t count)
{
    call c;
    if (begin_solver_call(&c, solver, values) && check_array(&solver->spec, field, count, &c.why)) {
        solver_set_field(solver->solver, field, values, &c.why);
    }
    return end_solver_call(&c, solver);
}

static bool set_array(ripa_solver *s, ripa_field which, packed_array *packed, failure *why)
{
    arena scratch = {0};
    warnings notes = {.owner = &scratch};
    double *const values =
        arena_allocate(&scratch, field_length(&s->spec.grid, which), sizeof *values, why);
    const bool ok = values && sample_array(&s->spec, packed, which, values, &notes, why) &&
                    solver_set_field(s->solver, which, values, why);
    tell_warnings(&s->listener, &notes);
    arena_free(&scratch);
    return ok;
}

static void take_array(ripa_solver *s, ripa_field which, const char *name, ripa_array array,
                       failure *why)
{
    ripa_dimension bare[AXES];
    const bool is_plain =
        drop_own_places(&s->spec.grid, which, &array, bare) && is_plain_field(&array, which);
    packed_array *const packed = pack_array(name, &array, NULL, why);
    /* An array that was read from this solver has no gaps, though a wall of height 9999 may look
       like one. */
    (void)(packed &&
           !(is_plain && level_holds_field(solver_level(s->solver), which, array.values, why)) &&
           all_well(why) && set_array(s, which, packed, why));
    release_array(packed);
}

ripa_status ripa_set_array(ripa_solver *solver, ripa_field field, const char *name,
                           const ripa_array *array)
{
    call c;
    if (begin_solver_call(&c, solver, name && array) &&
        check_array(&solver->spec, field, field_length(&solver->spec.grid, field), &c.why)) {
        take_array(solver, field, name, *array, &c.why);
    }
    return end_solver_call(&c, solver);
}

const char *ripa_variable_name(const ripa_solver *solver, size_t index)
{
    return solver ? variable_name(&solver->spec, index) : NULL;
}

ripa_status ripa_get_variable(ripa_solver *solver, const char *name, double *values, size_t count)
{
    call c;
    if (begin_solver_call(&c, solver, name && values) &&
        check_array(&solver->spec, RIPA_DEPTH, count, &c.why)) {
        get_variable(solver->solver, name, values, &c.why);
    }
    return end_solver_call(&c, solver);
}

ripa_status ripa_set_tracer(ripa_solver *solver, const char *name, const double *values,
                            size_t count)
{
    call c;
    if (begin_solver_call(&c, solver, name && values) &&
        check_array(&solver->spec, RIPA_DEPTH, count, &c.why)) {
        solver_set_tracer(solver->solver, name, values, &c.why);
    }
    return end_solver_call(&c, solver);
}

ripa_status ripa_advance(ripa_solver *solver, double time)
{
    call c;
    if (begin_solver_call(&c, solver, true) &&
        ((isfinite(time) && time >= solver_time(solver->solver)) ||
         refuse(&c.why, "cannot advance to t = %g from t = %g", time,
                solver_time(solver->solver)))) {
        solver_advance_with_listener(solver->solver, time, &solver->listener, &c.why);
    }
    return end_solver_call(&c, solver);
}

ripa_status ripa_get_diagnostics(ripa_solver *solver, ripa_diagnostics *diagnostics)
{
    call c;
    if (begin_solver_call(&c, solver, diagnostics)) {
        solver_diagnose(solver->solver, diagnostics, &c.why);
    }
    return end_solver_call(&c, solver);
}
