/* Combines a layer's values with those below it. */
#include "field/stacking.h"

#include "base/machine.h"

#include <math.h>

static double combined(combination combine, double below, double above)
{
    if (combine == COMBINE_REPLACE || isnan(above)) {
        return above;
    }
    if (combine == COMBINE_ADD) {
        return below + above;
    }
    return (combine == COMBINE_MAX ? above > below : above < below) ? above : below;
}

/* Shapes of one layer that overlap count once: two outlines of a house do not double its height. */
bool mark_shapes(const layer *l, footprint under, cell_run run, layer_values *found)
{
    const combination among = l->combine == COMBINE_ADD ? COMBINE_REPLACE : l->combine;
    const cell_span *const end = under.spans + under.count;
    bool any = false;
    memset(found->shares, 0, run.count * sizeof *found->shares);
    for (const cell_span *s = spans_from(under, run.row); s < end && s->row == run.row; s++) {
        const double value = converted(l->value.meaning, s->value);
        for (size_t i = larger(s->first, run.first); i < smaller(s->end, run.first + run.count);
             i++) {
            const size_t n = i - run.first;
            found->values[n] =
                found->shares[n] > 0 ? combined(among, found->values[n], value) : value;
            found->shares[n] = 1;
            any = true;
        }
    }
    return any;
}

void stack_layer(combination combine, size_t count, const layer_values *above, layer_values *stack)
{
    for (size_t n = 0; n < count; n++) {
        const double share = above->shares[n];
        if (share > 0 && stack->shares[n] > 0) {
            const double below = stack->values[n];
            const double whole = combined(combine, below, above->values[n]);
            stack->values[n] = share < 1 ? below + share * (whole - below) : whole;
        } else if (share > 0 && combine != COMBINE_ADD) {
            stack->values[n] = above->values[n];
            stack->shares[n] = 1;
        }
    }
}
