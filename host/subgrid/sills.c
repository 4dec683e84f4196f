#include "subgrid/sills.h"

#include <math.h>

/* Water passes between pixels that share a side, as it does between cells. */
static double lowest_beside(const size_t size[AXES], const double *own, size_t i, size_t j)
{
    const double west = i > 0 ? own[-1] : INFINITY;
    const double east = i + 1 < size[X] ? own[1] : INFINITY;
    const double south = j > 0 ? *(own - size[X]) : INFINITY;
    const double north = j + 1 < size[Y] ? own[size[X]] : INFINITY;
    const double along_x = west < east ? west : east;
    const double along_y = south < north ? south : north;
    return along_x < along_y ? along_x : along_y;
}

/* One sweep of a flood fill. True if any sill fell. */
static bool lower_sills(const patch *p, bool backward, double *sills)
{
    bool fell = false;
    for (size_t row = 0; row < p->size[Y]; row++) {
        const size_t j = backward ? p->size[Y] - 1 - row : row;
        for (size_t column = 0; column < p->size[X]; column++) {
            const size_t i = backward ? p->size[X] - 1 - column : column;
            const double bottom = p->fields[PIXEL_BOTTOM][j * p->pitch + i];
            double *const own = &sills[j * p->size[X] + i];
            const double pass = *own > bottom ? lowest_beside(p->size, own, i, j) : INFINITY;
            if (pass < *own) {
                *own = pass > bottom ? pass : bottom;
                fell = true;
            }
        }
    }
    return fell;
}

size_t lowest_of(const patch *p)
{
    size_t lowest = 0;
    double least = INFINITY;
    for (size_t j = 0; j < p->size[Y]; j++) {
        for (size_t i = 0; i < p->size[X]; i++) {
            const double bottom = p->fields[PIXEL_BOTTOM][j * p->pitch + i];
            lowest = bottom < least ? j * p->size[X] + i : lowest;
            least = bottom < least ? bottom : least;
        }
    }
    return lowest;
}

void spread_from(const patch *p, size_t start, double *sills)
{
    for (size_t n = 0; n < p->size[X] * p->size[Y]; n++) {
        sills[n] = INFINITY;
    }
    sills[start] = value_in(p, PIXEL_BOTTOM, start);
    for (bool backward = false; lower_sills(p, backward, sills);) {
        backward = !backward;
    }
}

size_t find_sills(const patch *p, double *sills)
{
    const size_t lowest = lowest_of(p);
    spread_from(p, lowest, sills);
    return lowest;
}
