#include "subgrid/faces.h"

#include "base/limits.h"
#include "base/numbers.h"
#include "subgrid/ramps.h"

#include <math.h>
#include <stdlib.h>

/* Two pixels across a face. */
typedef struct {
    double sill, half_step, roughness;
} pixel_pair;

static int compare_pairs(const void *a, const void *b)
{
    const pixel_pair *const pairs[] = {a, b};
    const int order = compare_numbers(&pairs[0]->sill, &pairs[1]->sill);
    return order ? order : compare_numbers(&pairs[0]->half_step, &pairs[1]->half_step);
}

/* Water must top the higher of each pair of pixels. In open water their mean is the bed, as that of
   two cells is, which makes it second order on a slope. */
void tabulate_face(const relief *low, const relief *high, int axis, float *entries,
                   float *smoothness)
{
    const double least_roughness = 1e-4;
    const size_t count = low->size[1 - axis];
    const double middle = 0.5 * (low->bottom + high->bottom);
    pixel_pair pixels[MAX_SUBGRID];
    double bed = 0;
    for (size_t n = 0; n < count; n++) {
        const edge_pixel a = low->edges[2 * axis + 1][n];
        const edge_pixel b = high->edges[axis == X ? WEST : SOUTH][n];
        pixels[n] = (pixel_pair){fmax(a.sill, b.sill), 0.5 * fabs(a.sill - b.sill),
                                 fmax(0.5 * (a.roughness + b.roughness), least_roughness)};
        bed += 0.5 * (a.sill + b.sill) - middle;
    }
    qsort(pixels, count, sizeof *pixels, compare_pairs);
    double heights[MAX_SUBGRID] = {0};
    /* The higher half has the walls. */
    const size_t low_count = divide_up(count, 2);
    double half_steps = 0;
    for (size_t n = 0; n < count; n++) {
        heights[n] = pixels[n].sill;
        half_steps += n < low_count ? pixels[n].half_step : 0;
    }
    const ramps r = merge_ramps(heights, count, FACE_RAMPS);
    const double top = fmax(low->top, high->top);
    entries[FACE_BED] = (float)(bed / (double)count);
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
        entries[FACE_SHARE + k] = (float)(end - first) / (float)count;
        smoothness[k] = (float)(sum / (double)count);
    }
}
