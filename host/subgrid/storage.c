#include "subgrid/storage.h"

#include "base/numbers.h"
#include "subgrid/ramps.h"

#include <math.h>
#include <stdlib.h>

storage storage_of(double *heights, size_t count, double *mean)
{
    qsort(heights, count, sizeof *heights, compare_numbers);
    const ramps r = merge_ramps(heights, count, STORAGE_LINES + 1);
    double feet[MOST_RAMPS] = {0};
    double sum = 0;
    for (size_t n = 0; n < r.count; n++) {
        sum += r.heights[n] * (double)(r.ends[n] - first_of_ramp(&r, n));
        feet[n] = sum / (double)r.ends[n];
    }
    const double rise = sum / (double)count;
    storage s = {{0}, {0}};
    for (size_t n = 0; n + 1 < r.count; n++) {
        s.feet[n] = (float)(feet[n] - rise);
        s.dry_ratios[n] = (float)(count - r.ends[n]) / (float)r.ends[n];
    }
    *mean = heights[0] + rise;
    return s;
}

double depth_at_height(const storage *s, double height)
{
    double depth = fmax(height, 0);
    for (size_t n = 0; n < STORAGE_LINES; n++) {
        depth = fmax(depth, (height - s->feet[n]) / (1 + (double)s->dry_ratios[n]));
    }
    return depth;
}

/* The centre of mass is the mean of the levels through which the water has risen. On each line
   those rise evenly with the depth. */
pond pond_of(const storage *s, double depth)
{
    double held = 0;
    double moment = 0;
    for (size_t n = 0;; n++) {
        const double foot = n < STORAGE_LINES ? s->feet[n] : 0;
        const double ratio = n < STORAGE_LINES ? s->dry_ratios[n] : 0;
        const double next_foot = n + 1 < STORAGE_LINES ? s->feet[n + 1] : 0;
        const double next_ratio = n + 1 < STORAGE_LINES ? s->dry_ratios[n + 1] : 0;
        const double end =
            ratio > 0 ? fmin((next_foot - foot) / (ratio - next_ratio), depth) : depth;
        moment += (end - held) * (foot + 0.5 * (held + end) * (1 + ratio));
        held = end;
        if (!(end < depth)) {
            return (pond){foot + depth * ratio, depth > 0 ? 1 / (1 + ratio) : 0,
                          depth > 0 ? moment / depth : foot};
        }
    }
}
