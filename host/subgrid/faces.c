#include "subgrid/faces.h"

#include "base/limits.h"
#include "base/numbers.h"
#include "subgrid/ramps.h"
#include "subgrid/sills.h"

#include <math.h>
#include <stdlib.h>

/* Two pixels across a face. */
typedef struct {
    double sill, half_step, roughness;
    double bottom; /* the higher of their own */
    double bed;    /* the mean of their sills */
} pixel_pair;

static pixel_pair pair_on(const cell_pair *face, int axis, size_t n)
{
    const double least_roughness = 1e-4;
    const edge_pixel a = face->low->edges[axis == X ? EAST : NORTH][n];
    const edge_pixel b = face->high->edges[axis == X ? WEST : SOUTH][n];
    return (pixel_pair){fmax(a.sill, b.sill), 0.5 * fabs(a.sill - b.sill),
                        fmax(0.5 * (a.roughness + b.roughness), least_roughness),
                        fmax(a.bottom, b.bottom), 0.5 * (a.sill + b.sill)};
}

static double top_of(const cell_pair *face)
{
    return fmax(face->low->top, face->high->top);
}

/* The level at which a face's water spreads over each pair of the next face along its line, in the
   order in which it meets them. `way` is 1 or -1. Water that has come over a crest does not spread,
   or a gap in a levee would grow longer. */
static void spread_along(const cell_pair *face, int axis, int way, double *passes)
{
    const size_t count = face->low->size[1 - axis];
    const pixel_pair end = pair_on(face, axis, way > 0 ? count - 1 : 0);
    double pass = end.sill > end.bottom ? INFINITY : end.sill;
    for (size_t n = 0; n < count; n++) {
        pass = passes[n] =
            fmax(pass, pair_on(face + way, axis, way > 0 ? n : count - 1 - n).bottom);
    }
}

/* Where a levee cuts a cell that belongs to the land behind it, the river would lose its width up
   to the levee. So a face takes in the pairs beside it that its water reaches far sooner than their
   own cells' does, unless the face beyond them has the better claim. None lies below the face's
   sill, so none can leak. Returns their number, and raises `top` to the level that they are shut up
   to. */
static size_t annex_pairs(const cell_pair *face, int axis, int way, pixel_pair *pairs, double *top)
{
    const size_t count = face->low->size[1 - axis];
    double passes[2][MAX_SUBGRID] = {{0}};
    spread_along(face, axis, way, passes[0]);
    spread_along(face + way + way, axis, -way, passes[1]);
    size_t n = 0;
    for (; n < count; n++) {
        const double pass = passes[0][n];
        const double rival = passes[1][count - 1 - n];
        const pixel_pair p = pair_on(face + way, axis, way > 0 ? n : count - 1 - n);
        const bool is_shut = is_barrier(p.sill, pass, top_of(face + way));
        if (!is_shut || rival < pass || (rival == pass && 2 * n + 1 >= count)) {
            break;
        }
        *top = fmax(*top, p.sill);
        pairs[n] = (pixel_pair){.sill = pass, .roughness = p.roughness};
    }
    return n;
}

static int compare_pairs(const void *a, const void *b)
{
    const pixel_pair *const pairs[] = {a, b};
    const int order = compare_numbers(&pairs[0]->sill, &pairs[1]->sill);
    return order ? order : compare_numbers(&pairs[0]->half_step, &pairs[1]->half_step);
}

/* Water must top the higher of each pair of pixels. In open water their mean is the bed, as that of
   two cells is, which makes it second order on a slope. */
void tabulate_face(const cell_pair *face, int axis, float *entries, float *smoothness)
{
    const relief *const low = face->low;
    const relief *const high = face->high;
    const size_t width = low->size[1 - axis];
    const double middle = 0.5 * (low->bottom + high->bottom);
    pixel_pair pixels[3 * MAX_SUBGRID];
    double bed = 0;
    for (size_t n = 0; n < width; n++) {
        pixels[n] = pair_on(face, axis, n);
        bed += pixels[n].bed - middle;
    }
    size_t count = width;
    double top = top_of(face);
    for (int way = -1; width > 1 && way <= 1; way += 2) {
        count += annex_pairs(face, axis, way, pixels + count, &top);
    }
    qsort(pixels, count, sizeof *pixels, compare_pairs);
    double heights[3 * MAX_SUBGRID] = {0};
    /* The higher half has the walls. */
    const size_t low_count = divide_up(count, 2);
    double half_steps = 0;
    for (size_t n = 0; n < count; n++) {
        heights[n] = pixels[n].sill;
        half_steps += n < low_count ? pixels[n].half_step : 0;
    }
    const ramps r = merge_ramps(heights, count, FACE_RAMPS);
    entries[FACE_BED] = (float)(bed / (double)width);
    entries[FACE_OPEN_LEVEL] = (float)(top + (top - fmin(low->bottom, high->bottom)) - middle);
    entries[FACE_HALF_STEP] = (float)(half_steps / (double)low_count);
    entries[FACE_SILL] = (float)(heights[0] - middle);
    for (size_t k = 0; k < FACE_RAMPS; k++) {
        const size_t first = k < r.count ? first_of_ramp(&r, k) : 0;
        const size_t end = k < r.count ? r.ends[k] : 0;
        double sum = 0;
        for (size_t n = first; n < end; n++) {
            sum += 1 / pixels[n].roughness;
        }
        if (k > 0) {
            entries[FACE_HEIGHT + k - 1] = (float)r.heights[k];
        }
        entries[FACE_SHARE + k] = (float)(end - first) / (float)width;
        smoothness[k] = (float)(sum / (double)width);
    }
}
