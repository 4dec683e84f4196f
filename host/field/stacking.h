/* Putting a field's layers together, on one run of cells. */
#ifndef RIPA_STACKING_H
#define RIPA_STACKING_H

#include "field/sampler.h"

/* A layer's values, and the share of each cell in which it has data. */
typedef struct {
    double values[SAMPLER_RUN], shares[SAMPLER_RUN];
} layer_values;

/* Sets the shares, and any values that the shapes have. False if none reaches the run. */
bool mark_shapes(const layer *l, footprint under, cell_run run, layer_values *found);

/* Lays `above` over what `stack` holds. */
void stack_layer(combination combine, size_t count, const layer_values *above, layer_values *stack);

#endif
