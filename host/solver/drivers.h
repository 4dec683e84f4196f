/* What drivers.c and inflow.c share. */
#ifndef RIPA_DRIVERS_H
#define RIPA_DRIVERS_H

#include "solver/parts.h"

struct drivers {
    failure trouble;
    field fields[FORCING_FIELDS]; /* as the case gives them, less any factor that only t sets */
    series wind_factors[AXES];
    open_series wind_scales[AXES], side_values[SIDES], side_thetas[SIDES];
    sampler_set *samplers; /* kept only while a field depends on t */
    double side_bottoms[SIDES], side_spans[SIDES], hottest;
    double side_rests[SIDES]; /* the initial surface of the water on each side */
    bool vary;
};

/* The step that the clock will choose, having set the rate that it must respect. */
double foresee_step(solver *s, double time, double rate, double longest);

/* The mean of a side's value over a step. */
double mean_side_value(solver *s, int side, double time, double dt);

#endif
