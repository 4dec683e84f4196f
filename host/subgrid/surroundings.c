#include "subgrid/surroundings.h"

#include "base/limits.h"
#include "base/machine.h"
#include "subgrid/sills.h"

#include <stdlib.h>

surroundings surroundings_at(const terrain *t, const double place[AXES])
{
    const grid_axis *const axes = t->context.grid->axes;
    return (surroundings){.pixel = {axis_find(&axes[X], place[X]), axis_find(&axes[Y], place[Y])}};
}

double pass_from(const surroundings *s, size_t i, size_t j)
{
    const size_t column = i + CELLS_AROUND - s->cell[X];
    const size_t row = j + CELLS_AROUND - s->cell[Y];
    return larger(column, row) < COUNT_OF(s->passes) ? s->passes[row][column] : INFINITY;
}

static cell_block cells_around(const terrain *t, const surroundings *s)
{
    cell_block b;
    for (int axis = 0; axis < AXES; axis++) {
        const size_t own = s->pixel[axis] / pixels_in_cell(t, axis);
        b.first[axis] = own - smaller(own, CELLS_AROUND);
        b.size[axis] = smaller(own + CELLS_AROUND + 1, cells_on_axis(t, axis)) - b.first[axis];
    }
    return b;
}

/* The cell with the lowest pass, and of equal ones the nearest. */
static void choose_owner(surroundings *s, cell_block around, const size_t size[AXES], double top)
{
    double least = INFINITY;
    double nearest = INFINITY;
    for (size_t n = 0; n < around.size[X] * around.size[Y]; n++) {
        const size_t i = around.first[X] + n % around.size[X];
        const size_t j = around.first[Y] + n / around.size[X];
        const double pass = pass_from(s, i, j);
        const double distance =
            hypot(((double)s->pixel[X] + 0.5) / (double)size[X] - (double)i - 0.5,
                  ((double)s->pixel[Y] + 0.5) / (double)size[Y] - (double)j - 0.5);
        if (pass < least || (pass == least && distance < nearest)) {
            least = pass;
            nearest = distance;
            s->owner[X] = i;
            s->owner[Y] = j;
        }
    }
    const double own = pass_from(s, s->cell[X], s->cell[Y]);
    if (!is_barrier(own, least, top)) {
        memcpy(s->owner, s->cell, sizeof s->owner);
        s->is_stranded = is_barrier(own, s->height, top);
    }
}

static double highest_of(const patch *p)
{
    double top = -INFINITY;
    for (size_t n = 0; n < p->size[X] * p->size[Y]; n++) {
        top = fmax(top, value_in(p, PIXEL_BOTTOM, n));
    }
    return top;
}

/* `sills` has room for all the pixels around. */
static void look_around(const terrain *t, const survey *strip, surroundings *s, double *sills)
{
    const cell_block around = cells_around(t, s);
    patch all = patch_of(strip, around.first[X], around.first[Y]);
    const size_t size[AXES] = {all.size[X], all.size[Y]};
    size_t start[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        s->cell[axis] = s->pixel[axis] / size[axis];
        start[axis] = s->pixel[axis] - around.first[axis] * size[axis];
        all.size[axis] *= around.size[axis];
    }
    spread_from(&all, start[Y] * all.size[X] + start[X], sills);
    s->height = sills[start[Y] * all.size[X] + start[X]];
    for (size_t n = 0; n < COUNT_OF(s->passes) * COUNT_OF(s->passes); n++) {
        const size_t column = n % COUNT_OF(s->passes);
        const size_t row = n / COUNT_OF(s->passes);
        const size_t i = s->cell[X] + column - CELLS_AROUND - around.first[X];
        const size_t j = s->cell[Y] + row - CELLS_AROUND - around.first[Y];
        s->passes[row][column] = INFINITY;
        if (i < around.size[X] && j < around.size[Y]) {
            const patch p = patch_of(strip, around.first[X] + i, around.first[Y] + j);
            const size_t lowest = lowest_of(&p);
            s->passes[row][column] = sills[(j * size[Y] + lowest / size[X]) * all.size[X] +
                                           i * size[X] + lowest % size[X]];
        }
    }
    const patch own = patch_of(strip, s->cell[X], s->cell[Y]);
    s->lowest = value_in(&own, PIXEL_BOTTOM, lowest_of(&own));
    choose_owner(s, around, size, highest_of(&own));
}

static int compare_rows(const void *a, const void *b)
{
    const size_t rows[] = {(*(surroundings *const *)a)->pixel[Y],
                           (*(surroundings *const *)b)->pixel[Y]};
    return (rows[0] > rows[1]) - (rows[0] < rows[1]);
}

/* Takes places from the south while their cells fit in one strip. Returns their number. */
static size_t fill_strip(const terrain *t, surroundings *const *places, size_t count,
                         cell_block *strip)
{
    *strip = cells_around(t, places[0]);
    size_t n = 1;
    for (; n < count; n++) {
        const cell_block own = cells_around(t, places[n]);
        const size_t west = smaller(strip->first[X], own.first[X]);
        const size_t east = larger(strip->first[X] + strip->size[X], own.first[X] + own.size[X]);
        const size_t rows = own.first[Y] + own.size[Y] - strip->first[Y];
        if (rows > rows_per_strip(t, east - west) + (size_t)2 * CELLS_AROUND) {
            break;
        }
        *strip = (cell_block){{west, strip->first[Y]}, {east - west, rows}};
    }
    return n;
}

bool survey_surroundings(terrain t, surroundings *places, size_t count, failure *why)
{
    arena scratch = {0};
    const size_t most = COUNT_OF(places->passes) * pixels_in_cell(&t, X);
    double *const sills = arena_allocate(&scratch, most * most, sizeof *sills, why);
    surroundings **const sorted = arena_allocate(&scratch, count + 1, sizeof(surroundings *), why);
    survey *const s = sills && sorted ? survey_open(bottom_alone(t), 1, why) : NULL;
    for (size_t n = 0; s && n < count; n++) {
        sorted[n] = places + n;
    }
    if (s) {
        qsort(sorted, count, sizeof(surroundings *), compare_rows);
    }
    for (size_t done = 0; s && done < count && all_well(why);) {
        cell_block strip;
        const size_t end = done + fill_strip(&t, sorted + done, count - done, &strip);
        for (const bool ok = survey_strip(s, strip, why); ok && done < end; done++) {
            look_around(&t, s, sorted[done], sills);
        }
    }
    survey_close(s);
    arena_free(&scratch);
    return all_well(why);
}

/* Counted within the cell. */
static size_t lowest_on_side(const patch *p, int side, double *sills)
{
    double all[MAX_SUBGRID * MAX_SUBGRID];
    find_sills(p, all);
    const size_t count = p->size[1 - side / 2];
    const double middle = 0.5 * (double)(count - 1);
    size_t lowest = 0;
    for (size_t n = 0; n < count; n++) {
        sills[n] = all[pixel_along(p->size, side, n)];
        const bool is_nearer = fabs((double)n - middle) < fabs((double)lowest - middle);
        lowest = sills[n] < sills[lowest] || (sills[n] == sills[lowest] && is_nearer) ? n : lowest;
    }
    return lowest;
}

bool survey_side(terrain t, int side, side_survey *found, arena *owner, failure *why)
{
    const int across = side / 2;
    const int along = 1 - across;
    const size_t width = pixels_in_cell(&t, along);
    cell_block cells = {{0, 0}, {1, 1}};
    cells.first[across] = side % 2 ? cells_on_axis(&t, across) - 1 : 0;
    cells.size[along] = cells_on_axis(&t, along);
    found->sills = arena_allocate(owner, cells.size[along] * width, sizeof *found->sills, why);
    found->lowest = arena_allocate(owner, cells.size[along], sizeof *found->lowest, why);
    survey *const s = found->sills && found->lowest ? survey_open(bottom_alone(t), 1, why) : NULL;
    const bool ok = s && survey_strip(s, cells, why);
    for (size_t n = 0; ok && n < cells.size[along]; n++) {
        const patch p =
            along == X ? patch_of(s, n, cells.first[Y]) : patch_of(s, cells.first[X], n);
        found->lowest[n] = n * width + lowest_on_side(&p, side, found->sills + n * width);
    }
    survey_close(s);
    return ok;
}
