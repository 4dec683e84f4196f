#include "data/grid.h"

#include <math.h>

double narrowest_cell(const grid_spec *grid)
{
    double width = INFINITY;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        for (size_t i = 0; i < (a->edges ? a->cells : 1); i++) {
            width = fmin(width, axis_width(a, i));
        }
    }
    return width;
}
