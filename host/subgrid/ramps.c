#include "subgrid/ramps.h"

#include <math.h>
#include <string.h>

/* Of some pixels' heights over the lowest of all. */
typedef struct {
    double count, sum, squares;
} moments;

static moments moments_of(const double *heights, size_t first, size_t end)
{
    moments m = {(double)(end - first), 0, 0};
    for (size_t n = first; n < end; n++) {
        const double height = heights[n] - heights[0];
        m.sum += height;
        m.squares += height * height;
    }
    return m;
}

/* One ramp for all misses their storage by half their variance. That matters less the deeper the
   water is by then, and over roofs hardly at all. */
static double error_of(moments m)
{
    return m.squares * m.count / m.sum - m.sum;
}

/* Where a group is best cut in two, and by how much that lowers its error. */
typedef struct {
    size_t at;
    double gain;
} cut;

static cut best_cut(const double *heights, size_t first, size_t end)
{
    const moments all = moments_of(heights, first, end);
    cut best = {0, -INFINITY};
    moments low = {0};
    for (size_t n = first + 1; n < end; n++) {
        const double height = heights[n - 1] - heights[0];
        low = (moments){low.count + 1, low.sum + height, low.squares + height * height};
        if (heights[n] > heights[n - 1]) {
            const moments high = {all.count - low.count, all.sum - low.sum,
                                  all.squares - low.squares};
            const double gain = -(error_of(low) + error_of(high));
            best = gain > best.gain ? (cut){n, gain} : best;
        }
    }
    best.gain += best.at ? error_of(all) : 0;
    return best;
}

ramps merge_ramps(const double *heights, size_t count, size_t most)
{
    size_t lowest = 1;
    while (lowest < count && heights[lowest] == heights[0]) {
        lowest++;
    }
    ramps r = {.count = lowest < count ? 2 : 1, .ends = {lowest, count}};
    cut cuts[MOST_RAMPS] = {{0, -INFINITY}, best_cut(heights, lowest, count)};
    while (r.count < most) {
        size_t worst = 0;
        for (size_t n = 1; n < r.count; n++) {
            worst = cuts[n].gain > cuts[worst].gain ? n : worst;
        }
        if (worst == 0) {
            break;
        }
        memmove(r.ends + worst + 1, r.ends + worst, (r.count - worst) * sizeof *r.ends);
        memmove(cuts + worst + 1, cuts + worst, (r.count - worst) * sizeof *cuts);
        r.ends[worst] = cuts[worst].at;
        r.count++;
        for (size_t n = worst; r.count < most && n < worst + 2; n++) {
            cuts[n] = best_cut(heights, first_of_ramp(&r, n), r.ends[n]);
        }
    }
    for (size_t n = 1; n < r.count; n++) {
        const moments m = moments_of(heights, first_of_ramp(&r, n), r.ends[n]);
        r.heights[n] = m.sum / m.count;
    }
    return r;
}
