/* The budgets of mass, heat and tracers: the host's side of kernels/muscl/budget.cl. */
#include "level/budget.h"

#include "level/internal.h"
#include "level/links.h"
#include "level/transfer.h"

#include <stdlib.h>
#include <string.h>

static size_t end_slots(const level *lv)
{
    return BUDGET_SLOTS_WITH(lv->spec->tracer_count);
}

/* The lines along x come first, and then those along y. */
static size_t count_lines(const level *lv, const size_t cells[AXES])
{
    return cells[Y] + (lv->spec->grid.dimensions == 2 ? cells[X] : 0);
}

bool open_budget(level *lv, failure *why)
{
    if (!has_open_sides(lv->spec)) {
        return true;
    }
    const size_t own_count = count_lines(lv, lv->block.size) * 2 * end_slots(lv);
    lv->budget.buffer = allocate_reals(lv, own_count);
    lv->budget.count = count_lines(lv, lv->split.cells) * 2 * end_slots(lv);
    lv->budget.whole = arena_allocate(&lv->memory, lv->budget.count, sizeof(double), why);
    lv->budget.own = arena_allocate(&lv->memory, own_count, sizeof(double), why);
    return all_well(why);
}

side_budget level_side_budget(level *lv)
{
    return (side_budget){lv->budget.whole, lv->budget.count};
}

/* Copies the entries of this block's open sides between its own table and the whole grid's. */
static void copy_entries(level *lv, bool to_whole)
{
    for (int side = 0; side < 2 * lv->spec->grid.dimensions; side++) {
        const int along = 1 - side / 2;
        const size_t own_first = along == Y ? 0 : lv->block.size[Y];
        const size_t whole_first = lv->block.first[along] + (along == Y ? 0 : lv->split.cells[Y]);
        const size_t end = (size_t)(side % 2) * end_slots(lv);
        for (size_t n = 0; lv->side_kinds[side] == SIDE_SEGMENTED && n < lv->block.size[along];
             n++) {
            double *const own = lv->budget.own + (own_first + n) * 2 * end_slots(lv) + end;
            double *const whole = lv->budget.whole + (whole_first + n) * 2 * end_slots(lv) + end;
            memcpy(to_whole ? whole : own, to_whole ? own : whole, end_slots(lv) * sizeof *own);
        }
    }
}

void gather_budget(level *lv)
{
    if (lv->budget.buffer) {
        read_reals(&lv->store, lv->budget.buffer, lv->budget.own,
                   count_lines(lv, lv->block.size) * 2 * end_slots(lv));
        memset(lv->budget.whole, 0, lv->budget.count * sizeof(double));
        copy_entries(lv, true);
        team_sum(lv->team, lv->budget.whole, lv->budget.count);
    }
}

void scatter_budget(level *lv)
{
    if (lv->budget.buffer) {
        const size_t own_count = count_lines(lv, lv->block.size) * 2 * end_slots(lv);
        memset(lv->budget.own, 0, own_count * sizeof(double));
        copy_entries(lv, false);
        write_reals(&lv->store, lv->budget.buffer, lv->budget.own, own_count);
    }
}

/* `sums` are in the order of a line's pairs. */
static void add_sides(const level *lv, long_sum *sums)
{
    const grid_spec *const grid = &lv->spec->grid;
    const size_t rows = grid->axes[Y].cells;
    for (size_t n = 0; n < lv->budget.count; n += end_slots(lv)) {
        const double *const entry = lv->budget.whole + n;
        const size_t line = n / (2 * end_slots(lv));
        const int along = line < rows ? Y : X;
        size_t cell[AXES];
        cell[along] = line < rows ? line : line - rows;
        cell[1 - along] = n / end_slots(lv) % 2 * (grid->axes[1 - along].cells - 1);
        const double width =
            is_cell_covered(lv->spec, cell[X], cell[Y]) ? 0 : plane_width(grid, along, cell[along]);
        for (size_t k = 0; k < end_slots(lv); k += 2) {
            add_term(&sums[k / 2], width * (entry[k] + entry[k + 1]));
        }
    }
}

static void add_over_area(level *lv, int which, long_sum *sum, failure *why)
{
    const grid_spec *const grid = &lv->spec->grid;
    const grid_axis *const axes = grid->axes;
    const size_t width = axes[X].cells;
    const size_t most_rows = rows_per_band(width);
    double *const values = is_root(lv->team) ? malloc(most_rows * width * sizeof *values) : NULL;
    (void)(is_root(lv->team) && !values && out_of_memory(why));
    for (size_t first = 0; first < axes[Y].cells; first += most_rows) {
        const size_t rows = smaller(most_rows, axes[Y].cells - first);
        gather_rows(lv, which, first, rows, width, values, why);
        for (size_t j = 0; values && all_well(why) && j < rows; j++) {
            const double breadth = row_breadth(grid, first + j);
            for (size_t i = 0; i < width; i++) {
                if (!is_cell_covered(lv->spec, i, first + j)) {
                    add_term(sum, values[j * width + i] * breadth * plane_width(grid, X, i));
                }
            }
        }
    }
    free(values);
}

double level_integral(level *lv, int which, failure *why)
{
    long_sum sum = {0};
    add_over_area(lv, which, &sum, why);
    return total_of(sum);
}

void level_add_budget(level *lv, budget_totals *entered, failure *why)
{
    long_sum sums[2 + MAX_TRACERS] = {{0}};
    gather_budget(lv);
    add_sides(lv, sums);
    for (int n = 0; n < 2 + (int)lv->spec->tracer_count; n++) {
        const int map = n == 0   ? MAP_SOURCE_WATER
                        : n == 1 ? MAP_SOURCE_HEAT
                                 : MAP_SOURCE_TRACER + n - 2;
        if (lv->maps[map]) {
            add_over_area(lv, FIRST_MAP + map, &sums[n], why);
        }
        *(n == 0   ? &entered->mass
          : n == 1 ? &entered->heat
                   : &entered->tracers[n - 2]) += total_of(sums[n]);
    }
    if (!lv->parent) {
        add_link_budget(lv, entered);
    }
    device_sound(lv->device, why);
}
