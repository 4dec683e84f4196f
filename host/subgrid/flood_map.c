/* Each pixel belongs to the cell whose lowest pixel it can reach over the lowest pass. It shows
   that cell's water, if that tops the pass. */
#include "subgrid/flood_map.h"

#include "base/arena.h"
#include "subgrid/sills.h"

#include <math.h>
#include <string.h>

/* A pixel's way to the water. */
typedef struct {
    double pass;
    size_t cell;
} route;

typedef struct {
    double level; /* NaN if it is dry */
    double depth; /* on the lowest pixel */
    bool has_hollows;
    bool joins_next[AXES];
} cell_water;

typedef struct {
    const flood_block *block;
    size_t cells, area; /* the second counts a cell's pixels */
    cell_water *water;
    double *sills;
    route *routes, *earlier;
} flood;

static size_t step_along(const size_t size[AXES], int axis)
{
    return axis == X ? 1 : size[X];
}

static size_t place_along(const size_t size[AXES], int axis, size_t n)
{
    return axis == X ? n % size[X] : n / size[X];
}

/* Sides are 0 for the low end of an axis, and 1 for the high one. */
static bool has_neighbour(const flood *f, size_t cell, int axis, int side)
{
    const size_t place = place_along(f->block->cells, axis, cell);
    return side ? place + 1 < f->block->cells[axis] : place > 0;
}

static size_t neighbour(const flood *f, size_t cell, int axis, int side)
{
    const size_t step = step_along(f->block->cells, axis);
    return side ? cell + step : cell - step;
}

/* The nth pixel along one side of a cell. */
static size_t pixel_on_side(const flood *f, size_t cell, int axis, int side, size_t n)
{
    return cell * f->area + pixel_along(f->block->pixels, 2 * axis + side, n);
}

static void survey_cell(flood *f, size_t cell)
{
    const flood_block *const b = f->block;
    const size_t first = cell * f->area;
    const patch p = {{b->bottom + first}, {b->pixels[X], b->pixels[Y]}, b->pixels[X]};
    cell_water *const w = &f->water[cell];
    w->depth = b->levels[cell] - b->bottom[first + find_sills(&p, f->sills + first)];
    w->level = w->depth > b->film ? b->levels[cell] : NAN;
    for (size_t n = first; n < first + f->area; n++) {
        f->routes[n] = (route){f->sills[n], cell};
        w->has_hollows |= f->sills[n] > b->bottom[n];
    }
}

/* Two cells share one surface if that clears the face between them. The water on a roof or behind
   a weir tops the face too, but the slope from there to the water below does not. */
static bool joins_next(const flood *f, size_t cell, int axis)
{
    if (!has_neighbour(f, cell, axis, 1)) {
        return false;
    }
    const size_t next = neighbour(f, cell, axis, 1);
    const double level = 0.5 * (f->water[cell].level + f->water[next].level);
    for (size_t n = 0; n < f->block->pixels[1 - axis]; n++) {
        if (f->sills[pixel_on_side(f, cell, axis, 1, n)] < level &&
            f->sills[pixel_on_side(f, next, axis, 0, n)] < level) {
            return true;
        }
    }
    return false;
}

static bool joins(const flood *f, size_t cell, int axis, int side)
{
    return has_neighbour(f, cell, axis, side) &&
           f->water[side ? cell : neighbour(f, cell, axis, 0)].joins_next[axis];
}

static bool lower_route(flood *f, size_t pixel, route beside)
{
    const double bottom = f->block->bottom[pixel];
    const double pass = beside.pass > bottom ? beside.pass : bottom;
    const bool is_lower = pass < f->routes[pixel].pass;
    if (is_lower) {
        f->routes[pixel] = (route){pass, beside.cell};
    }
    return is_lower;
}

/* One sweep of a flood fill within a cell. True if any pass fell. */
static bool spread_routes(flood *f, size_t cell, bool backward)
{
    const size_t *const size = f->block->pixels;
    bool fell = false;
    for (size_t k = 0; k < f->area; k++) {
        const size_t n = backward ? f->area - 1 - k : k;
        const size_t pixel = cell * f->area + n;
        for (int axis = 0; axis < AXES && f->routes[pixel].pass > f->block->bottom[pixel]; axis++) {
            const size_t place = place_along(size, axis, n);
            const size_t step = step_along(size, axis);
            fell |= place > 0 && lower_route(f, pixel, f->routes[pixel - step]);
            fell |= place + 1 < size[axis] && lower_route(f, pixel, f->routes[pixel + step]);
        }
    }
    return fell;
}

/* Lets a cell's hollows drain across its faces. It reads its neighbours as they were before, so
   that the order of the cells does not matter. */
static void open_hollows(flood *f, size_t cell)
{
    bool fell = false;
    for (int axis = 0; axis < AXES; axis++) {
        for (int side = 0; side < 2; side++) {
            const size_t count =
                has_neighbour(f, cell, axis, side) ? f->block->pixels[1 - axis] : 0;
            const size_t other = neighbour(f, cell, axis, side);
            for (size_t n = 0; n < count; n++) {
                fell |= lower_route(f, pixel_on_side(f, cell, axis, side, n),
                                    f->earlier[pixel_on_side(f, other, axis, !side, n)]);
            }
        }
    }
    for (bool backward = false; fell; backward = !backward) {
        fell = spread_routes(f, cell, backward);
    }
}

/* The water's surface over a quarter of a cell is bilinear, in cell widths from its centre. */
typedef struct {
    double slopes[AXES], twist;
} quarter;

/* From a cell's centre to its neighbour's, in its own widths. */
static double gap_toward(const flood *f, size_t cell, int axis, int side)
{
    const double *const width = f->block->widths[axis] + place_along(f->block->cells, axis, cell);
    return 0.5 + 0.5 * width[side ? 1 : -1] / *width;
}

/* The rise of the level toward a joined neighbour, over one width of this cell; else NaN. */
static double rise_toward(const flood *f, size_t cell, int axis, int side)
{
    return joins(f, cell, axis, side)
               ? (f->water[neighbour(f, cell, axis, side)].level - f->water[cell].level) /
                     gap_toward(f, cell, axis, side)
               : NAN;
}

/* It is level toward a neighbour that is not joined. To carry the slope on would lift the water
   above that of any cell, and over a bank that held. */
static quarter quarter_of(const flood *f, size_t cell, const int sides[AXES])
{
    quarter q = {0};
    for (int axis = 0; axis < AXES; axis++) {
        const int across = 1 - axis;
        const double own = rise_toward(f, cell, axis, sides[axis]);
        const double beside =
            joins(f, cell, across, sides[across])
                ? rise_toward(f, neighbour(f, cell, across, sides[across]), axis, sides[axis])
                : NAN;
        q.slopes[axis] = isnan(own) ? 0 : own;
        if (!isnan(own + beside)) {
            q.twist = (beside - own) / gap_toward(f, cell, across, sides[across]);
        }
    }
    return q;
}

static double rise_within(const quarter *q, const double offsets[AXES])
{
    const double x = fabs(offsets[X]);
    const double y = fabs(offsets[Y]);
    return q->slopes[X] * x + q->slopes[Y] * y + q->twist * x * y;
}

/* A cell's surface where it comes nearest to a place in another cell. */
static double level_beyond(const flood *f, size_t owner, size_t cell, const double offsets[AXES])
{
    double nearest[AXES];
    int sides[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const size_t from = place_along(f->block->cells, axis, owner);
        const size_t to = place_along(f->block->cells, axis, cell);
        nearest[axis] = fmin(fmax(offsets[axis] + (double)to - (double)from, -0.5), 0.5);
        sides[axis] = nearest[axis] > 0;
    }
    const quarter q = quarter_of(f, owner, sides);
    return f->water[owner].level + rise_within(&q, nearest);
}

/* `smooth` is the cell's own surface there. The depth may be negative or NaN on dry ground. */
static double depth_on(const flood *f, size_t cell, size_t pixel, const double offsets[AXES],
                       double smooth)
{
    const double bottom = f->block->bottom[pixel];
    const double sill = f->sills[pixel];
    const route way = f->routes[pixel];
    const cell_water *const owner = &f->water[way.cell];
    const bool is_one_water = f->water[cell].level > sill && owner->level > sill;
    if (sill == bottom || is_one_water) {
        return smooth - bottom;
    }
    /* The cell stores water in its hollows too. Only rain can bring it, and only up to the brim. */
    const double puddle =
        f->block->has_rain && smooth > bottom ? fmin(smooth, way.pass) - bottom : 0;
    if (!(owner->level > way.pass)) {
        return puddle;
    }
    /* A wet roof may spill into a yard, but does not fill it. */
    return fmax(puddle, fmin(level_beyond(f, way.cell, cell, offsets) - bottom, 2 * owner->depth));
}

static void fill_cell(const flood *f, size_t cell, double *depths)
{
    const size_t *const size = f->block->pixels;
    quarter quarters[2][2];
    for (int n = 0; n < 4; n++) {
        quarters[n / 2][n % 2] = quarter_of(f, cell, (int[]){n % 2, n / 2});
    }
    for (size_t j = 0, pixel = cell * f->area; j < size[Y]; j++) {
        for (size_t i = 0; i < size[X]; i++, pixel++) {
            const double offsets[AXES] = {((double)i + 0.5) / (double)size[X] - 0.5,
                                          ((double)j + 0.5) / (double)size[Y] - 0.5};
            const double smooth = f->water[cell].level +
                                  rise_within(&quarters[offsets[Y] > 0][offsets[X] > 0], offsets);
            const double depth = depth_on(f, cell, pixel, offsets, smooth);
            depths[pixel] = depth > 0 ? depth : 0;
        }
    }
}

bool map_flood(const flood_block *block, double *depths, failure *why)
{
    arena scratch = {0};
    flood f = {.block = block,
               .cells = block->cells[X] * block->cells[Y],
               .area = block->pixels[X] * block->pixels[Y]};
    const size_t count = f.cells * f.area;
    const bool ok = (f.water = arena_allocate(&scratch, f.cells, sizeof *f.water, why)) &&
                    (f.sills = arena_allocate(&scratch, count, sizeof *f.sills, why)) &&
                    (f.routes = arena_allocate(&scratch, count, sizeof *f.routes, why)) &&
                    (f.earlier = arena_allocate(&scratch, count, sizeof *f.earlier, why));
    for (size_t cell = 0; ok && cell < f.cells; cell++) {
        survey_cell(&f, cell);
    }
    for (size_t n = 0; ok && n < AXES * f.cells; n++) {
        f.water[n / AXES].joins_next[n % AXES] = joins_next(&f, n / AXES, (int)(n % AXES));
    }
    /* Each round reaches one cell further, and that cell's surface needs one more. */
    for (int round = 1; ok && round < FLOOD_MARGIN; round++) {
        memcpy(f.earlier, f.routes, count * sizeof *f.routes);
        for (size_t cell = 0; cell < f.cells; cell++) {
            if (f.water[cell].has_hollows) {
                open_hollows(&f, cell);
            }
        }
    }
    for (size_t cell = 0; ok && cell < f.cells; cell++) {
        fill_cell(&f, cell, depths);
    }
    arena_free(&scratch);
    return ok;
}
