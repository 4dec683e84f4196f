#include "cli/cli.h"

#include <math.h>
#include <stdio.h>

static void print_report(const solver *s)
{
    const case_spec *const spec = s->spec;
    const grid_spec *const grid = &spec->grid;
    printf("%s is valid\ngrid:        %s\n", spec->name, describe_grid(grid).chars);
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        printf("%c:           %.10g to %.10g, cells of %.6g%s\n", 'x' + axis, a->low, a->high,
               (a->high - a->low) / (double)a->cells, a->edges ? " on average" : "");
    }
    if (grid->origin[X] != 0 || grid->origin[Y] != 0) {
        printf("projection:  transverse Mercator around lon %.6g, lat %.6g\n", grid->origin[X],
               grid->origin[Y]);
    }
    const double dt = solver_next_dt(s);
    printf("bottom:      %.9g to %.9g\nwet share:   %.1f %%\n", s->start.bottom_low,
           s->start.bottom_high, 100 * s->start.wet_share);
    printf("scheme:      %s, in %s precision\n", scheme_names[spec->scheme],
           spec->single ? "single" : "double");
    printf("device:      %s\nmemory:      %s of %s%s\n", s->device.info.name,
           describe_bytes(device_bytes_needed(spec, s->block)).chars,
           describe_bytes((double)s->device.info.memory).chars,
           s->crew->size > 1 ? ", on each rank" : "");
    printf("first step:  %.9g\nsteps:       about %.0f, to t = %.9g\n", dt,
           spec->end > 0 ? ceil(spec->end / dt) : 0, spec->end);
    if (!isnan(spec->start)) {
        printf("dates:       %s to %s\n", describe_time(spec, 0).chars,
               describe_time(spec, spec->end).chars);
    }
    print_warnings(s, stdout);
}

static int check_case(const arguments *given, team *crew, failure *why)
{
    case_spec spec = {0};
    solver_options options;
    (void)(read_solver_options(given, &options, why) && load_case(given, &spec, why));
    if (team_agree(crew, why) && same_case_on_all(&spec, "", crew, why)) {
        const partition split = split_grid(&spec.grid, crew->size);
        solver *const s = team_shrink(crew, block_count(&split))
                              ? create_guarded(&spec, crew, options, why)
                              : NULL;
        if (s && solver_inspect_forcing(s, why) && is_root(crew)) {
            print_report(s);
        }
        solver_destroy(s);
    }
    case_free(&spec);
    return 0;
}

const command check_command = {
    .name = "check",
    .operands = "CASE.json ",
    .summary = "Validate a case, and print its grid, bottom, memory and first step.",
    .least_operands = 1,
    .most_operands = 1,
    .options = (const option[]){OPTION_SET, OPTION_DEVICE, OPTION_SHAPE, {NULL, NULL, NULL}},
    .uses_team = true,
    .run = check_case,
};
