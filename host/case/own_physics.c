/* What follows from a case's tracers and formulas. */
#include "case/case.h"

const char *const map_kind_names[] = {"max", "min", "mean", "integral", NULL};

int find_tracer(const case_spec *spec, const char *name)
{
    for (size_t n = 0; n < spec->tracer_count; n++) {
        if (strcmp(name, spec->tracers[n].name) == 0) {
            return (int)n;
        }
    }
    return -1;
}

size_t halo_of(const case_spec *spec)
{
    const int reads = variables_read(&spec->formulas, 1 << FOR_SLOT | 1 << FOR_TENDENCY);
    return STEP_REACH + (reads & READS_MOTION ? 1U : 0U);
}

int moving_tracers(const case_spec *spec)
{
    int bits = 0;
    for (size_t n = 0; n < spec->tracer_count; n++) {
        bits |= spec->tracers[n].moves << n;
    }
    return bits;
}

int weighing_tracers(const case_spec *spec)
{
    int bits = 0;
    for (size_t n = 0; n < spec->tracer_count; n++) {
        bits |= (spec->tracers[n].theta_per_unit != 0) << n;
    }
    return bits;
}

int diffusing_tracers(const case_spec *spec)
{
    int bits = 0;
    for (size_t n = 0; n < spec->tracer_count; n++) {
        bits |= (spec->tracers[n].diffusivity >= 0) << n;
    }
    return bits;
}

int sourced_tracers(const case_spec *spec)
{
    int bits = spec->physics.hooks & HOOK_WATER ? moving_tracers(spec) : 0;
    for (size_t n = 0; n < spec->tracer_count; n++) {
        bits |= (spec->tracers[n].has_tendency || spec->tracers[n].is_soil) << n;
    }
    return bits;
}

double weight_of_tracers(const case_spec *spec, const double *values)
{
    double sum = 0;
    for (size_t n = 0; n < spec->tracer_count; n++) {
        sum += spec->tracers[n].theta_per_unit * (values[n] - spec->tracers[n].reference);
    }
    return sum;
}

bool has_maps_in_time(const case_spec *spec)
{
    bool any = variables_read(&spec->formulas, 1 << FOR_MAP) >> STATE_TIME & 1;
    for (size_t n = 0; n < spec->output.map_count; n++) {
        any = any || sign_of_map(&spec->output.maps[n]) == 0;
    }
    return any;
}

bool is_evaluated_apart(const case_spec *spec, const device_formula *f)
{
    const bool is_open = spec->segment_count > 0;
    const bool wanted[SHARED_INPUTS] = {[INPUT_CORIOLIS] =
                                            is_open || spec->output.derived[POTENTIAL_VORTICITY],
                                        [INPUT_AIR_HEAD] = is_open || spec->nest_count > 0,
                                        [INPUT_MANNING] = is_open,
                                        [INPUT_QUADRATIC_DRAG] = is_open};
    bool any = f->use == FOR_TOTAL;
    for (shared_input input = 0; f->use == FOR_SLOT && input < SHARED_INPUTS; input++) {
        any = any || (wanted[input] && find_slot(&spec->physics, input) == f->target);
    }
    return any;
}

size_t count_uses(const case_spec *spec, formula_use use)
{
    size_t count = 0;
    for (size_t n = 0; n < spec->formulas.count; n++) {
        count += spec->formulas.list[n].use == use;
    }
    return count;
}

static bool is_of_state_for(const case_spec *spec, const device_formula *f, int hooks)
{
    return f->use == FOR_SLOT && (spec->formulas.program.code[f->root].reads & READS_STATE) &&
           (spec->physics.slots[f->target].hooks & hooks);
}

bool has_last_value(const case_spec *spec, const device_formula *f)
{
    return is_of_state_for(spec, f, HOOK_SOURCE | HOOK_DIFFUSION | HOOK_PRESSURE_HEAD);
}

bool damping_follows_state(const case_spec *spec)
{
    bool any = false;
    for (size_t n = 0; n < spec->formulas.count; n++) {
        any = any || is_of_state_for(spec, &spec->formulas.list[n],
                                     spec->physics.hooks & HOOK_LINEAR_DRAG);
    }
    return any;
}

bool keeps_gradient(const case_spec *spec)
{
    const int at_end = 1 << FOR_TENDENCY | 1 << FOR_HASTE | 1 << FOR_MAP;
    return variables_read(&spec->formulas, at_end) & READS_GRADIENT;
}
