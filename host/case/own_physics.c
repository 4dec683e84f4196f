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
        bits |= spec->tracers[n].has_tendency << n;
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
