/* The flow over a map, as arrows or streamlines. */
#ifndef RIPA_CURRENTS_H
#define RIPA_CURRENTS_H

#include "figures/chart.h"
#include "figures/figures.h"

/* `flow` holds u and v for each pixel of the chart, rows from the bottom, with NaN on land. The
   longest arrow stands for the speed `fastest`. */
bool draw_currents(const chart *c, const grid_spec *grid, current_style style,
                   double *const flow[AXES], double fastest, failure *why);

/* The speed that all but a few of the pixels stay below. */
double high_speed(double *const flow[AXES], size_t count);

#endif
