#include "base/limits.h"
#include "base/numbers.h"
#include "cli/cli.h"
#include "field/locator.h"
#include "level/clock.h"
#include "level/step_limit.h"
#include "run/run.h"

#include <math.h>
#include <stdio.h>

/* For a grid that reaches far toward a pole: how much its last degrees shorten the step. */
static phrase describe_polar_cost(solver *s, failure *why)
{
    const grid_spec *const grid = &solver_case(s)->grid;
    const double furthest = fmax(-grid->axes[Y].low, grid->axes[Y].high);
    phrase lines = {""};
    for (int degrees = 5; is_sphere(grid) && furthest >= 60 && degrees <= 10; degrees += 5) {
        const double latitude = furthest - degrees;
        const double rate = level_rate_between(solver_level(s), -latitude, latitude, why);
        const size_t used = strlen(lines.chars);
        if (rate > 0) {
            snprintf(lines.chars + used, sizeof lines.chars - used,
                     "%-13sthe last %d degrees, beyond %.6g, shorten the step %.2f times\n",
                     used ? "" : "latitude:", degrees, latitude,
                     level_now(solver_level(s)).rate / rate);
        }
    }
    return lines;
}

static void print_axis(const grid_spec *grid, int axis)
{
    const grid_axis *const a = &grid->axes[axis];
    const char *const name = axis_name(grid, axis);
    printf("%s:%*s%.10g to %.10g, cells of %.6g%s", name, 12 - (int)strlen(name), "", a->low,
           a->high, (a->high - a->low) / (double)a->cells, a->edges ? " on average" : "");
    if (is_sphere(grid)) {
        printf(" degrees, or %.4g km%s%s",
               least_width(grid, axis, 0, 0, grid->axes[Y].cells) / 1000,
               axis == X ? " at the least" : "",
               axis == X && circles_globe(grid) ? ", round the globe" : "");
    }
    putchar('\n');
}

static void print_subgrid(const case_spec *spec)
{
    const grid_spec *const pixels = &spec->pixels;
    const grid_axis *const a = pixels->axes;
    printf("subgrid:     %zu, which makes %zu", spec->subgrid, a[X].cells);
    if (pixels->dimensions == 2) {
        printf(" x %zu", a[Y].cells);
    }
    printf(" pixels of");
    for (int axis = 0; axis < pixels->dimensions; axis++) {
        printf("%s %.6g", axis == X ? "" : " x",
               (a[axis].high - a[axis].low) / (double)a[axis].cells);
    }
    printf(" %s%s\n", is_sphere(pixels) ? "degrees" : "m",
           a[X].edges || a[Y].edges ? " on average" : "");
}

/* The number stays within what a case may ask for. */
static void suggest_subgrid(const case_spec *spec)
{
    enum { MUCH_FINER = 3 };
    const grid_spec *const grid = &spec->grid;
    const raster *file = NULL;
    const double fineness =
        subgrid_for(pixels_along_cell(grid, &spec->bottom, &file, &(failure){0}));
    const double most =
        fmin(pow(1e9 * MAX_GIGAPIXELS / (double)grid_cells(grid), 1.0 / grid->dimensions),
             MAX_AXIS_CELLS / (double)larger(grid->axes[X].cells, grid->axes[Y].cells));
    const double count = fmin(fineness, fmin(floor(most), MAX_SUBGRID));
    if (file && count >= MUCH_FINER) {
        printf("subgrid:     none, though %s has %.0f pixels along a cell;\n"
               "%13sto keep its channels and banks, try --set grid.subgrid=%.0f\n",
               file->name, fineness, "", count);
    }
}

/* A level's steps to one of the base, by the water that each has at first.
   NOLINTNEXTLINE(misc-no-recursion): levels lie only so deep. */
static double first_steps(const solver *s, const case_spec *spec)
{
    if (!spec->nest.parent) {
        return 1;
    }
    const double outer = first_steps(s, spec->nest.parent);
    const level *const lv = solver_nest(s, spec->nest.index);
    const double least = level_now(lv).rate > 0 ? 1 : (double)spec->nest.ratio[X];
    return outer * fmax(ceil(solver_next_dt(s) / outer / level_next_dt(lv) - 1e-3), least);
}

static double work_of(const solver *s, const case_spec *spec)
{
    return first_steps(s, spec) * (double)grid_cells(&spec->grid);
}

static void print_level(const solver *s, const case_spec *spec, double all_work)
{
    const grid_spec *const grid = &spec->grid;
    const grid_axis *const a = grid->axes;
    int depth = 0;
    for (const case_spec *outer = spec->nest.parent; outer; outer = outer->nest.parent) {
        depth++;
    }
    const char *const unnamed = depth ? "(in between)" : "(the grid)";
    phrase cells;
    snprintf(cells.chars, sizeof cells.chars, "%zu x %zu", a[X].cells, a[Y].cells);
    const int axis = is_sphere(grid) ? Y : X;
    printf("  %*s%-*s %6zu %13s %9.4g %10s %9.3g %5.1f %%  %s %.9g to %.9g", depth, "", 20 - depth,
           spec->nest.name ? spec->nest.name : unnamed, larger(spec->nest.refinement, 1),
           cells.chars,
           (a[axis].high - a[axis].low) / (double)a[axis].cells * metres_in_unit(grid, Y, 0),
           describe_bytes(level_device_bytes(s, spec->nest.index)).chars,
           solver_next_dt(s) / first_steps(s, spec), 100 * work_of(s, spec) / all_work,
           axis_name(grid, X), a[X].low, a[X].high);
    if (grid->dimensions == 2) {
        printf(", %s %.9g to %.9g", axis_name(grid, Y), a[Y].low, a[Y].high);
    }
    if (spec->subgrid) {
        printf(", subgrid %zu", spec->subgrid);
    }
    putchar('\n');
}

static void print_levels(const solver *s)
{
    const case_spec *const base = solver_case(s);
    double all_work = 0;
    for (size_t n = 0; n < count_levels(base); n++) {
        all_work += work_of(s, case_of_level(base, n));
    }
    printf("%-22s %6s %13s %9s %10s %9s %7s  %s\n", "levels:", "refine", "cells", "size, m",
           "memory", "step, s", "work", "region");
    for (size_t n = 0; n < count_levels(base); n++) {
        print_level(s, case_of_level(base, n), all_work);
    }
}

static void print_link(const link_spec *link)
{
    const double *const size = link->sizes;
    const link_input flow = link->inputs[GIVEN_DISCHARGE];
    printf("  %-20s ", link->name);
    if (link->law == LAW_GIVEN && flow.series < 0) {
        printf("%.4g m3/s", flow.number);
    } else if (link->law < LAW_WEIR) {
        printf("a %s", link->law == LAW_GIVEN ? "series" : "formula");
    } else if (link->law == LAW_WEIR) {
        printf("weir, %.4g m wide, crest at %.6g m", size[SIZE_SPAN], size[SIZE_SILL]);
    } else {
        printf("%g %s of %.4g x %.4g m, %.4g m long, n = %.3g, inverts", size[SIZE_BARRELS],
               link->law == LAW_BOX ? "box" : "pipe", size[SIZE_SPAN], size[SIZE_RISE],
               size[SIZE_LENGTH], size[SIZE_MANNING]);
        for (int end = 0; end < ENDS; end++) {
            const double sill = size[SIZE_SILL + end];
            printf(" %s%s", end ? "and " : "",
                   isnan(sill) ? "on the ground" : exact_number(round(1e3 * sill) / 1e3).chars);
        }
    }
    printf("; ends of %zu and %zu cells\n", link->ends[FROM].count, link->ends[TO].count);
}

static void print_links(const flow_set *set)
{
    enum { MOST_LISTED = 50 };
    printf("links:       %zu%s\n", set->link_count,
           set->link_count > MOST_LISTED ? ", of which the first are" : "");
    for (size_t n = 0; n < smaller(set->link_count, MOST_LISTED); n++) {
        print_link(&set->links[n]);
    }
}

static void print_report(solver *s, const char *polar_cost, step_forecast coming)
{
    const case_spec *const spec = solver_case(s);
    const grid_spec *const grid = &spec->grid;
    const initial_statistics initial = level_statistics(solver_level(s));
    printf("%s is valid\ngrid:        %s\n", spec->name, describe_grid(grid).chars);
    for (int axis = 0; axis < grid->dimensions; axis++) {
        print_axis(grid, axis);
    }
    if (spec->subgrid) {
        print_subgrid(spec);
    } else if (spec->scheme == SCHEME_MUSCL) {
        suggest_subgrid(spec);
    }
    if (grid->origin[X] != 0 || grid->origin[Y] != 0) {
        printf("projection:  transverse Mercator around lon %.6g, lat %.6g\n", grid->origin[X],
               grid->origin[Y]);
    }
    printf("bottom:      %.9g to %.9g", initial.bottom_low, initial.bottom_high);
    if (spec->subgrid) {
        printf(", and on the pixels %.9g to %.9g", initial.pixel_low, initial.pixel_high);
    }
    printf("\nwet share:   %.1f %%\n", 100 * initial.wet_share);
    printf("scheme:      %s, in %s precision\n", scheme_names[spec->scheme],
           spec->single ? "single" : "double");
    printf("device:      %s\nmemory:      %s of %s%s\n", solver_device(s)->name,
           describe_bytes(solver_device_bytes(s)).chars,
           describe_bytes((double)solver_device(s)->memory).chars,
           solver_team(s)->size > 1 ? ", on each rank" : "");
    printf("first step:  %.9g\nsteps:       %s %.0f, to t = %.9g\n", solver_next_dt(s),
           coming.is_least ? "at least" : "about", ceil(coming.steps), spec->end);
    if (coming.trial_grid.chars[0]) {
        printf("%13sfrom a trial on %s\n", "", coming.trial_grid.chars);
    }
    fputs(polar_cost, stdout);
    if (!isnan(spec->start)) {
        printf("dates:       %s to %s\n", describe_time(spec->start, 0).chars,
               describe_time(spec->start, spec->end).chars);
    }
    if (spec->nest_count) {
        print_levels(s);
    }
    if (spec->flows.link_count) {
        print_links(&spec->flows);
    }
    print_readings(spec);
    print_warnings(s, stdout);
}

static int check_case(const arguments *given, team *team, failure *why)
{
    case_spec spec = {0};
    solver_options options = {0};
    (void)(read_solver_options(given, &options, why) && load_case(given, team, &spec, why));
    guard_set_up(true);
    solver *const s = set_up_on_team(&spec, "", team, options, why);
    guard_set_up(false);
    const phrase polar_cost = s ? describe_polar_cost(s, why) : (phrase){""};
    const bool is_sound = s && solver_inspect_forcing(s, why);
    if (s) {
        share_readings(&spec.readings, team, solver_warnings(s), why);
    }
    if (is_sound && is_root(team)) {
        print_report(s, polar_cost.chars, forecast_steps(given, s, options));
    }
    solver_destroy(s);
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
