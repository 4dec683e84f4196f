/* Each grid's error is its distance from the next finer solution, averaged onto its cells. */
#include "cli/cli.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const struct {
    const char *name;
    ripa_field field;
} compared[] = {{"h", RIPA_DEPTH}, {"u", RIPA_U}, {"theta", RIPA_THETA}, {"v", RIPA_V}};

typedef struct {
    grid_spec grid;
    double *values; /* the fields above, one after the other */
} solution;

static size_t field_count(const grid_spec *grid)
{
    return COUNT_OF(compared) - (grid->dimensions == 1);
}

static solution solve(const case_spec *spec, const team *team, solver_options options, bool first,
                      failure *why)
{
    const size_t cells = grid_cells(&spec->grid);
    solution found = {spec->grid, NULL};
    guard_set_up(true);
    solver *const s = solver_create(spec, team, options, why);
    guard_set_up(false);
    if (s && first) {
        print_warnings(s, stderr);
    }
    if (s && solver_advance(s, spec->end, why) &&
        !(found.values = calloc(COUNT_OF(compared) * cells, sizeof(double)))) {
        (void)out_of_memory(why);
    }
    for (size_t n = 0; found.values && n < field_count(&spec->grid); n++) {
        solver_get_field(s, compared[n].field, found.values + n * cells, why);
    }
    solver_destroy(s);
    return found;
}

/* The L1 distance, over the domain's size. */
static double distance(const solution *coarse, const solution *fine, size_t field)
{
    const grid_axis *const axes = coarse->grid.axes;
    const size_t split[AXES] = {fine->grid.axes[X].cells / axes[X].cells,
                                fine->grid.axes[Y].cells / axes[Y].cells};
    const double *const rough = coarse->values + field * grid_cells(&coarse->grid);
    const double *const smooth = fine->values + field * grid_cells(&fine->grid);
    double sum = 0;
    double area = 0;
    for (size_t j = 0; j < axes[Y].cells; j++) {
        const double breadth = row_breadth(&coarse->grid, j);
        for (size_t i = 0; i < axes[X].cells; i++) {
            double mean = 0;
            for (size_t n = 0; n < split[X] * split[Y]; n++) {
                mean += smooth[(j * split[Y] + n / split[X]) * fine->grid.axes[X].cells +
                               i * split[X] + n % split[X]] /
                        (double)(split[X] * split[Y]);
            }
            const double cell_area = breadth * plane_width(&coarse->grid, X, i);
            sum += fabs(rough[j * axes[X].cells + i] - mean) * cell_area;
            area += cell_area;
        }
    }
    return sum / area;
}

static void print_row(const solution *coarse, const solution *fine, double *errors)
{
    printf("%-20s", describe_grid(&coarse->grid).chars);
    for (size_t n = 0; n < field_count(&coarse->grid); n++) {
        const double error = distance(coarse, fine, n);
        printf("  %11.3e", error);
        if (errors[n] > 0 && error > 0) {
            printf(" %6.2f", log2(errors[n] / error));
        } else {
            printf(" %6s", "-");
        }
        errors[n] = error;
    }
    putchar('\n');
    fflush(stdout);
}

static int converge(const arguments *given, team *team, failure *why)
{
    case_spec spec = {0};
    case_spec other = {0};
    solver_options options;
    double levels = 4;
    double errors[COUNT_OF(compared)] = {0};
    solution coarse = {0};
    if (number_value("--levels", last_value(given, "--levels"), &levels, why) &&
        ((levels >= 2 && levels <= 20 && levels == floor(levels)) ||
         refuse(why, "--levels: give a whole number from 2 to 20")) &&
        read_solver_options(given, &options, why) && load_case(given, team, &spec, why)) {
        coarse = solve(&spec, team, options, true, why);
    }
    if (all_well(why)) {
        printf("Mean distance from the solution on the doubled grid, at t = %g\n%-20s", spec.end,
               "grid");
        for (size_t n = 0; n < field_count(&spec.grid); n++) {
            printf("  %5s error  order", compared[n].name);
        }
        putchar('\n');
    }
    /* Each grid reads the case afresh, since sources, shapes and segments lie on its cells. */
    for (size_t level = 1; (double)level < levels && all_well(why); level++) {
        case_spec *const own = level % 2 ? &other : &spec;
        case_free(own);
        const solution fine = load_doubled_case(given, team, level, own, why)
                                  ? solve(own, team, options, false, why)
                                  : (solution){0};
        if (all_well(why) && coarse.values && fine.values) {
            print_row(&coarse, &fine, errors);
        }
        free(coarse.values);
        coarse = fine;
    }
    free(coarse.values);
    case_free(&spec);
    case_free(&other);
    return 0;
}

const command converge_command = {
    .name = "converge",
    .operands = "CASE.json ",
    .summary = "Rerun a case on doubled grids, and print errors and observed orders.",
    .least_operands = 1,
    .most_operands = 1,
    .options = (const option[]){{"--levels", "N",
                                 "the number of grids, the case's own first; by default 4"},
                                OPTION_SET,
                                OPTION_DEVICE,
                                OPTION_SHAPE,
                                {NULL, NULL, NULL}},
    .run = converge,
};
