/* The sizes of cells and dual cells along each axis, ghosts included. */
#include "solver/parts.h"

#include <stdlib.h>

/* The width of cell i of the whole grid, where ghosts repeat or mirror the cells within. */
static double width_of(const case_spec *spec, int axis, long i)
{
    const grid_axis *const a = &spec->grid.axes[axis];
    const long cells = (long)a->cells;
    const long period = spec->sides[axis == X ? WEST : SOUTH] == SIDE_PERIODIC ? cells : 2 * cells;
    const long within = (i % period + period) % period;
    return axis_width(a, (size_t)(within < cells ? within : period - 1 - within));
}

static bool is_free_face(const case_spec *spec, int axis, long i)
{
    const long cells = (long)spec->grid.axes[axis].cells;
    const int kind = spec->sides[2 * axis + (i > 0)];
    if ((i > 0 && i < cells) || kind == SIDE_PERIODIC) {
        return true;
    }
    return kind == SIDE_WALL && i % (long)larger(spec->grid.axes[axis].cells, 1) != 0;
}

bool load_metrics(solver *s, failure *why)
{
    for (int axis = 0; axis < AXES; axis++) {
        const size_t stride = s->block.size[axis] + (size_t)3 * ROW_PADDING;
        double *const rows = malloc(METRICS * stride * sizeof *rows);
        if (!rows) {
            return out_of_memory(why);
        }
        for (size_t n = 0; n < stride; n++) {
            const long i = (long)(s->block.first[axis] + n) - ROW_PADDING;
            const double low = width_of(s->spec, axis, i - 1);
            const double high = width_of(s->spec, axis, i);
            rows[METRIC_INV_SIZE * stride + n] = 1 / high;
            rows[METRIC_INV_GAP * stride + n] = 2 / (low + high);
            rows[METRIC_LOW_SHARE * stride + n] = low / (low + high);
            const bool is_free = is_free_face(s->spec, axis, i);
            rows[METRIC_INWARD * stride + n] = is_free ? 0 : i > 0 ? -1 : 1;
            rows[METRIC_WALL * stride + n] =
                !is_free && s->spec->sides[2 * axis + (i > 0)] == SIDE_WALL;
        }
        s->metrics[axis] = device_allocate(&s->device, METRICS * stride * s->plan.real_bytes);
        write_reals(&s->store, s->metrics[axis], rows, METRICS * stride);
        free(rows);
    }
    return true;
}
