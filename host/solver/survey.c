/* What the sides and the forcing need to know of the initial state. */
#include "solver/parts.h"

#include <math.h>
#include <stdlib.h>

/* What is sought along each side, all as maxima. */
enum { BELOW_BOTTOM, BELOW_WET_SURFACE, WARMTH, SOUGHT };

void read_water(solver *s, cell_block cells, water_column *water, double *bottom)
{
    double mass[SAMPLER_RUN];
    double thermal[SAMPLER_RUN];
    read_cells(&s->store, s->states[s->current][MASS], cells, mass, cells.size[X]);
    read_cells(&s->store, s->states[s->current][THERMAL], cells, thermal, cells.size[X]);
    read_cells(&s->store, s->bottom, cells, bottom, cells.size[X]);
    for (size_t n = 0; n < cells.size[X] * cells.size[Y]; n++) {
        water[n] = decode_cell(s->spec, s->now.datum, mass[n], thermal[n], bottom[n]);
    }
}

static void survey_cells(solver *s, cell_block cells, double most[SOUGHT])
{
    water_column water[SAMPLER_RUN];
    double bottom[SAMPLER_RUN];
    read_water(s, cells, water, bottom);
    for (size_t n = 0; n < cells.size[X] * cells.size[Y]; n++) {
        const water_column c = water[n];
        most[BELOW_BOTTOM] = fmax(most[BELOW_BOTTOM], -bottom[n]);
        most[BELOW_WET_SURFACE] =
            fmax(most[BELOW_WET_SURFACE], c.h > s->spec->dry_depth ? -c.surface : -INFINITY);
        most[WARMTH] = fmax(most[WARMTH], c.theta);
    }
}

void survey_sides(solver *s)
{
    s->numbers[NUMBER_HOTTEST] = 0;
    for (int side = 0; side < SIDES; side++) {
        const int axis = side / 2;
        const grid_axis *const a = &s->spec->grid.axes[axis];
        double most[SOUGHT] = {-INFINITY, -INFINITY, 0};
        for (size_t done = 0; s->side_kinds[side] >= SIDE_LEVEL && done < s->block.size[1 - axis];
             done += SAMPLER_RUN) {
            cell_block cells = cells_along(s, side);
            cells.first[1 - axis] += done;
            cells.size[1 - axis] = smaller(SAMPLER_RUN, cells.size[1 - axis] - done);
            survey_cells(s, cells, most);
        }
        team_maximum(s->crew, most, SOUGHT);
        s->numbers[NUMBER_SIDE_KIND + side] = s->spec->sides[side].kind;
        s->numbers[NUMBER_SIDE_INV_SIZE + side] = 1 / axis_width(a, side % 2 ? a->cells - 1 : 0);
        s->numbers[NUMBER_SIDE_FLOOR + side] = -most[BELOW_BOTTOM];
        s->numbers[NUMBER_SIDE_REST + side] =
            -most[isfinite(most[BELOW_WET_SURFACE]) ? BELOW_WET_SURFACE : BELOW_BOTTOM];
        s->numbers[NUMBER_HOTTEST] = fmax(s->numbers[NUMBER_HOTTEST], most[WARMTH]);
    }
}

const bool *find_land(solver *s, failure *why)
{
    const cell_block block = s->block;
    bool *const land = arena_allocate(&s->memory, block.size[X] * block.size[Y], sizeof *land, why);
    for (size_t j = 0; land && j < block.size[Y]; j++) {
        for (size_t i = 0; i < block.size[X]; i += SAMPLER_RUN) {
            const size_t count = smaller(SAMPLER_RUN, block.size[X] - i);
            water_column water[SAMPLER_RUN];
            double bottom[SAMPLER_RUN];
            read_water(s, (cell_block){{block.first[X] + i, block.first[Y] + j}, {count, 1}}, water,
                       bottom);
            for (size_t n = 0; n < count; n++) {
                land[j * block.size[X] + i + n] = water[n].h <= s->spec->dry_depth;
            }
        }
    }
    return land;
}

/* How many agree with the barometer, less how many do not: faces on which the air's pressure
   changes, and for a pressure that is the same everywhere, cells. */
typedef struct {
    double faces, cells;
    bool any_face;
} poll;

static double vote(double surface, double head)
{
    return fabs(surface + head) < 0.1 * fabs(head) ? 1 : -1;
}

static water_column water_in(const band *b, size_t i, size_t j)
{
    const size_t at = j * b->pitch + i;
    return decode_cell(b->spec, b->datum, b->fields[MASS][at], b->fields[THERMAL][at],
                       b->fields[BAND_BOTTOM][at]);
}

static void poll_band(const band *b, const double *heads, poll *p)
{
    const size_t width = b->spec->grid.axes[X].cells;
    const double noise = b->spec->single ? 1e-5 : 1e-11;
    for (size_t n = 0; n < b->rows * width; n++) {
        const size_t cell[AXES] = {n % width, n / width};
        const water_column own = water_in(b, cell[X], cell[Y]);
        const bool wet = own.h > b->spec->dry_depth;
        p->cells += wet ? vote(own.surface, heads[n] / own.theta) : 0;
        for (int axis = 0; wet && axis < AXES; axis++) {
            const size_t back = cell[axis] > 0;
            const water_column low =
                water_in(b, cell[X] - (axis == X ? back : 0), cell[Y] - (axis == Y ? back : 0));
            const double climb = heads[n] - heads[n - back * (axis == X ? 1 : width)];
            if (low.h > b->spec->dry_depth && fabs(climb) > noise * (1 + fabs(heads[n]))) {
                p->faces += vote(own.surface - low.surface, climb / own.theta);
                p->any_face = true;
            }
        }
    }
}

void survey_barometer(solver *s, failure *why)
{
    const int slot = find_slot(&s->spec->physics, "AIR_HEAD");
    const size_t width = s->split.cells[X];
    if (slot < 0 || !has_open_sides(s->spec)) {
        return;
    }
    poll p = {0};
    for (size_t first = 0; first < s->split.cells[Y]; first += rows_per_band(width)) {
        band *const b = gather_band(s, first, why);
        double *const heads = gather_forcing(s, slot, first, why);
        if (b && heads) {
            poll_band(b, heads, &p);
        }
        free(b);
        free(heads);
    }
    s->numbers[NUMBER_LEANS] = (p.any_face ? p.faces : p.cells) > 0;
    team_broadcast(s->crew, 0, &s->numbers[NUMBER_LEANS], sizeof(double));
}
