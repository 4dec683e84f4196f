/* The sizes of cells and dual cells along each axis, ghosts included. */
#include "level/initial.h"
#include "level/internal.h"

#include <stdlib.h>

/* Where cell or face i lies in its period. On a periodic axis ghost cells repeat the grid. On any
   other they mirror it, which makes a period of twice the grid. */
static long within_period(const case_spec *spec, int axis, long i)
{
    const long cells = (long)larger(spec->grid.axes[axis].cells, 1);
    const long period = spec->sides[axis == X ? WEST : SOUTH] == SIDE_PERIODIC ? cells : 2 * cells;
    return (i % period + period) % period;
}

/* A cell or a face of some grid. */
typedef struct {
    const grid_spec *grid;
    size_t index;
} grid_place;

/* With `is_face` it is the cell's low face. A nest's ghosts are its parent's cells.
   NOLINTNEXTLINE(misc-no-recursion): levels lie only so deep. */
static grid_place find_place(const case_spec *spec, int axis, long i, bool is_face)
{
    const long cells = (long)spec->grid.axes[axis].cells;
    if ((i < 0 || i >= cells + is_face) && spec->sides[2 * axis + (i > 0)] == SIDE_NEST) {
        const cell_block *const covered = &spec->nest.cells;
        const long outer =
            (long)covered->first[axis] + (i < 0 ? i : (long)covered->size[axis] + i - cells);
        return find_place(spec->nest.parent, axis, outer, is_face);
    }
    const long within = within_period(spec, axis, i);
    return (grid_place){&spec->grid,
                        (size_t)(within < cells ? within : 2 * cells - !is_face - within)};
}

static double face_metric_factor(const case_spec *spec, long j)
{
    const grid_place face = find_place(spec, Y, j, true);
    return metric_factor_at(face.grid, axis_edge(&face.grid->axes[Y], face.index));
}

static bool is_free_face(const case_spec *spec, int axis, long i)
{
    const long cells = (long)spec->grid.axes[axis].cells;
    const int kind = spec->sides[2 * axis + (i > 0)];
    if ((i > 0 && i < cells) || kind == SIDE_PERIODIC || kind == SIDE_NEST) {
        return true;
    }
    return kind == SIDE_WALL && i % (long)larger(spec->grid.axes[axis].cells, 1) != 0;
}

static void measure_cell(const case_spec *spec, int axis, long i, double own[METRICS])
{
    const grid_place cells[] = {find_place(spec, axis, i - 1, false),
                                find_place(spec, axis, i, false)};
    const double low = plane_width(cells[0].grid, axis, cells[0].index);
    const double high = plane_width(cells[1].grid, axis, cells[1].index);
    const double factors[] = {axis == Y ? row_metric_factor(cells[0].grid, cells[0].index) : 1,
                              axis == Y ? row_metric_factor(cells[1].grid, cells[1].index) : 1};
    const bool is_free = is_free_face(spec, axis, i);
    own[METRIC_INV_SIZE] = 1 / high;
    own[METRIC_INV_GAP] = 2 / (low + high);
    own[METRIC_LOW_SHARE] = low * factors[0] / (low * factors[0] + high * factors[1]);
    own[METRIC_LOW_WIDTH] = low / (low + high);
    own[METRIC_INWARD] = is_free ? 0 : i > 0 ? -1 : 1;
    own[METRIC_WALL] = !is_free && spec->sides[2 * axis + (i > 0)] == SIDE_WALL;
    own[METRIC_MIRROR] = spec->sides[2 * axis + (i > 0)] == SIDE_WALL &&
                                 within_period(spec, axis, i) >= (long)spec->grid.axes[axis].cells
                             ? -1
                             : 1;
    if (axis == Y) {
        own[METRIC_COSINE] = factors[1];
        own[METRIC_FACE_COSINE] = face_metric_factor(spec, i);
        own[METRIC_SECANT] = 1 / factors[1];
        own[METRIC_DUAL_SECANT] = 2 / (factors[0] + factors[1]);
        own[METRIC_CURVATURE] =
            (face_metric_factor(spec, i) - face_metric_factor(spec, i + 1)) / (high * factors[1]);
    }
}

bool load_metrics(level *lv, failure *why)
{
    for (int axis = 0; axis < AXES; axis++) {
        const size_t stride = lv->block.size[axis] + METRIC_MARGINS;
        const size_t count = axis == Y ? METRICS : METRIC_COSINE;
        double *const rows = malloc(count * stride * sizeof *rows);
        if (!rows) {
            return out_of_memory(why);
        }
        for (size_t n = 0; n < stride; n++) {
            double own[METRICS];
            measure_cell(lv->spec, axis, (long)(lv->block.first[axis] + n) - ROW_PADDING, own);
            for (size_t which = 0; which < count; which++) {
                rows[which * stride + n] = own[which];
            }
        }
        lv->metrics[axis] = allocate_reals(lv, count * stride);
        write_reals(&lv->store, lv->metrics[axis], rows, count * stride);
        free(rows);
    }
    return true;
}
