/* The public interface, on top of the case and the solver. */
#include <ripa/ripa.h>

#include "solver/solver.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>

struct ripa_solver {
    case_spec spec;
    team crew;
    solver *solver;
    failure last;
};

static _Thread_local failure last_creation;

/* The host program may have set a locale with decimal commas. Each call runs in "C". */
typedef struct {
    locale_t plain, earlier;
    failure why;
} call;

static bool begin_call(call *c, bool has_arguments)
{
    *c = (call){.plain = newlocale(LC_ALL_MASK, "C", (locale_t)0)};
    if (!c->plain) {
        return out_of_memory(&c->why);
    }
    c->earlier = uselocale(c->plain);
    return has_arguments || refuse(&c->why, "an argument is NULL");
}

static ripa_status end_call(const call *c, ripa_solver *s)
{
    if (c->plain) {
        uselocale(c->earlier);
        freelocale(c->plain);
    }
    if (!all_well(&c->why)) {
        *(s ? &s->last : &last_creation) = c->why;
    }
    return c->why.status;
}

const char *ripa_version(void)
{
    return RIPA_VERSION;
}

static ripa_status create(const char *source, bool is_path, const char *wish, ripa_solver **created)
{
    call c;
    ripa_solver *s = NULL;
    if (begin_call(&c, source && created) &&
        ((s = calloc(1, sizeof *s)) || out_of_memory(&c.why))) {
        s->crew = TEAM_OF_ONE;
        if (is_path ? case_from_file(&s->spec, source, NULL, 0, &c.why)
                    : case_from_string(&s->spec, source, &c.why)) {
            s->solver = solver_create(&s->spec, &s->crew, (solver_options){.device = wish}, &c.why);
        }
    }
    if (!s || !s->solver) {
        ripa_destroy(s);
        s = NULL;
    }
    if (created) {
        *created = s;
    }
    return end_call(&c, NULL);
}

ripa_status ripa_create_from_file(const char *path, const char *device, ripa_solver **solver)
{
    return create(path, true, device, solver);
}

ripa_status ripa_create_from_string(const char *json, const char *device, ripa_solver **solver)
{
    return create(json, false, device, solver);
}

void ripa_destroy(ripa_solver *solver)
{
    if (solver) {
        solver_destroy(solver->solver);
        case_free(&solver->spec);
        free(solver);
    }
}

const char *ripa_last_error(const ripa_solver *solver)
{
    return solver ? solver->last.message : last_creation.message;
}

ripa_status ripa_grid_size(ripa_solver *solver, size_t *nx, size_t *ny)
{
    call c;
    if (begin_call(&c, solver && nx && ny)) {
        *nx = solver->spec.grid.axes[X].cells;
        *ny = solver->spec.grid.axes[Y].cells;
    }
    return end_call(&c, solver);
}

ripa_status ripa_get_centres(ripa_solver *solver, double *x, double *y)
{
    call c;
    double *const centres[AXES] = {x, y};
    const bool ok = begin_call(&c, solver != NULL);
    for (int axis = 0; ok && axis < AXES; axis++) {
        const grid_axis *const a = &solver->spec.grid.axes[axis];
        for (size_t n = 0; centres[axis] && n < a->cells; n++) {
            centres[axis][n] = axis_centre(a, n);
        }
    }
    return end_call(&c, solver);
}

static bool check_array(const case_spec *spec, ripa_field which, size_t count, failure *why)
{
    const bool on_faces = which == RIPA_U_FACE || which == RIPA_V_FACE;
    if ((unsigned)which > RIPA_V_FACE ||
        (spec->grid.dimensions == 1 && (which == RIPA_V || which == RIPA_V_FACE)) ||
        (on_faces && spec->scheme == SCHEME_RUSANOV)) {
        return refuse(why, "this case has no field %d: a 1D case has no v, and rusanov no faces",
                      (int)which);
    }
    const size_t expected =
        field_width(&spec->grid, which) * (spec->grid.axes[Y].cells + (which == RIPA_V_FACE));
    return count == expected ||
           refuse(why, "the field has %zu values, and the array %zu", expected, count);
}

ripa_status ripa_get_field(ripa_solver *solver, ripa_field field, double *values, size_t count)
{
    call c;
    if (begin_call(&c, solver && values) && check_array(&solver->spec, field, count, &c.why)) {
        solver_get_field(solver->solver, field, values, &c.why);
    }
    return end_call(&c, solver);
}

ripa_status ripa_set_field(ripa_solver *solver, ripa_field field, const double *values,
                           size_t count)
{
    call c;
    if (begin_call(&c, solver && values) && check_array(&solver->spec, field, count, &c.why)) {
        solver_set_field(solver->solver, field, values, &c.why);
    }
    return end_call(&c, solver);
}

ripa_status ripa_advance(ripa_solver *solver, double time)
{
    call c;
    if (begin_call(&c, solver != NULL) &&
        ((isfinite(time) && time >= solver->solver->now.time) ||
         refuse(&c.why, "cannot advance to t = %g from t = %g", time, solver->solver->now.time))) {
        solver_advance(solver->solver, time, &c.why);
    }
    return end_call(&c, solver);
}

ripa_status ripa_get_diagnostics(ripa_solver *solver, ripa_diagnostics *diagnostics)
{
    call c;
    if (begin_call(&c, solver && diagnostics)) {
        solver_diagnose(solver->solver, diagnostics, &c.why);
    }
    return end_call(&c, solver);
}
