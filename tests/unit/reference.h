/* The paper's schemes in plain C, term by term as docs/schemes.md writes them, between walls. It
   shares no code with the kernels, and keeps the conservation form that they rearrange. */
#ifndef RIPA_REFERENCE_H
#define RIPA_REFERENCE_H

#include <stdbool.h>

enum { NX = 19, NY = 13, PLACES = (NX + 1) * (NY + 1) };

/* Cell (i, j), and its low face on each axis, are at j (NX + 1) + i. */
typedef struct {
    bool upwind;
    double g, alpha, beta, gamma;
    double width[2][PLACES];
    double h[PLACES], q[PLACES], b[PLACES], u[2][PLACES];
} reference;

double reference_dt(const reference *r);

/* Returns the largest residual of the mass balance on a dual cell. */
double reference_step(reference *r, double dt);

#endif
