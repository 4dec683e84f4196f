#include "reference.h"

#include <float.h>
#include <math.h>

static const int stride[2] = {1, NX + 1};

static bool is_cell(int k)
{
    return k % (NX + 1) < NX && k / (NX + 1) < NY;
}

static bool is_inner_face(int l, int axis)
{
    return is_cell(l) && (axis == 0 ? l % (NX + 1) : l / (NX + 1)) > 0;
}

static double area(const reference *r, int k)
{
    return r->width[0][k] * r->width[1][k];
}

/* The face between the cells k and l. */
typedef struct {
    int k, l;
    double length, dual_area, gap, dual_h;
} face;

static face face_at(const reference *r, int l, int axis)
{
    const int k = l - stride[axis];
    const double dual_area = (area(r, k) + area(r, l)) / 2;
    return (face){k,
                  l,
                  r->width[1 - axis][l],
                  dual_area,
                  (r->width[axis][k] + r->width[axis][l]) / 2,
                  (area(r, k) * r->h[k] + area(r, l) * r->h[l]) / (2 * dual_area)};
}

static bool equal(double a, double b)
{
    return fabs(a - b) <= 4 * DBL_EPSILON * fmax(a, b);
}

/* `from` is the upwind cell, or -1 for the centred value. */
static double face_q(const reference *r, face f, int from)
{
    const long double low = r->q[f.k] / r->h[f.k];
    const long double high = r->q[f.l] / r->h[f.l];
    if (equal(r->h[f.k], r->h[f.l])) {
        return r->h[f.k] * (double)(low == high ? low : (high - low) / log1pl((high - low) / low));
    }
    if (from < 0) {
        return (r->q[f.k] + r->q[f.l]) / 2;
    }
    return equal((double)low, (double)high) ? (double)low * (r->h[f.k] + r->h[f.l]) / 2
                                            : r->q[from];
}

static double imbalance(const reference *r, face f, double q)
{
    return r->g *
           ((r->h[f.l] * r->q[f.l] - r->h[f.k] * r->q[f.k]) / 2 + q * (r->b[f.l] - r->b[f.k])) /
           f.gap;
}

/* Of values that already hold the faces' lengths. */
static double divergence(const reference *r, double on_faces[2][PLACES], int k)
{
    return (on_faces[0][k + 1] - on_faces[0][k] + on_faces[1][k + stride[1]] - on_faces[1][k]) /
           area(r, k);
}

typedef struct {
    double h[2][PLACES], q[2][PLACES], imbalance[2][PLACES];
    double mass[2][PLACES], heat[2][PLACES], plain_mass[2][PLACES], plain_heat[2][PLACES];
} fluxes;

static void find_flux(const reference *r, double dt, int l, int axis, fluxes *out)
{
    const face f = face_at(r, l, axis);
    const double u = r->u[axis][l];
    const double eta = r->gamma / f.dual_h;
    const int chosen = u - eta * dt * imbalance(r, f, face_q(r, f, -1)) >= 0 ? f.k : f.l;
    const int source = u - eta * dt * imbalance(r, f, face_q(r, f, chosen)) >= 0 ? f.k : f.l;
    const int from = r->upwind && source == chosen ? chosen : -1;
    const double h = out->h[axis][l] = from < 0 ? (r->h[f.k] + r->h[f.l]) / 2 : r->h[from];
    const double q = out->q[axis][l] = face_q(r, f, from);
    out->imbalance[axis][l] = imbalance(r, f, q);
    const double v = u - eta * dt * out->imbalance[axis][l];
    out->mass[axis][l] = f.length * h * v;
    out->heat[axis][l] = f.length * q * v;
    out->plain_mass[axis][l] = f.length * h * u;
    out->plain_heat[axis][l] = f.length * q * u;
}

/* Returns the residual of the dual cell's mass balance. */
static double move_momentum(const reference *r, fluxes *all, double dt, int l, int axis,
                            reference *next)
{
    const face f = face_at(r, l, axis);
    const double *const u = r->u[axis];
    double mass_out = 0;
    double momentum_out = 0;
    for (int way = 0; way < 2; way++) {
        for (int sign = -1; sign <= 1; sign += 2) {
            const int ahead = sign > 0 ? stride[way] : 0;
            const double flux =
                sign * (all->mass[way][f.k + ahead] + all->mass[way][f.l + ahead]) / 2;
            mass_out += flux;
            momentum_out += flux * (flux >= 0 ? u[l] : u[l + sign * stride[way]]);
        }
    }
    const double lambda_jump =
        r->alpha * dt * (divergence(r, all->plain_mass, f.l) - divergence(r, all->plain_mass, f.k));
    const double s_jump =
        r->beta * dt * (divergence(r, all->plain_heat, f.l) - divergence(r, all->plain_heat, f.k));
    const double loss = momentum_out / f.dual_area + all->imbalance[axis][l] -
                        (all->h[axis][l] * lambda_jump + r->g * all->q[axis][l] * s_jump) / f.gap;
    const double new_h = face_at(next, l, axis).dual_h;
    next->u[axis][l] = (f.dual_h * u[l] - dt * loss) / new_h;
    return fabs(new_h - f.dual_h + dt * mass_out / f.dual_area);
}

double reference_step(reference *r, double dt)
{
    fluxes all = {0};
    reference next = *r;
    double residual = 0;
    for (int n = 0; n < 2 * PLACES; n++) {
        if (is_inner_face(n / 2, n % 2)) {
            find_flux(r, dt, n / 2, n % 2, &all);
        }
    }
    for (int k = 0; k < PLACES; k++) {
        if (is_cell(k)) {
            next.h[k] -= dt * divergence(r, all.mass, k);
            next.q[k] -= dt * divergence(r, all.heat, k);
        }
    }
    for (int n = 0; n < 2 * PLACES; n++) {
        if (is_inner_face(n / 2, n % 2)) {
            residual = fmax(residual, move_momentum(r, &all, dt, n / 2, n % 2, &next));
        }
    }
    *r = next;
    return residual;
}

static double perimeter_ratio(const reference *r, int k)
{
    return 2 * (r->width[0][k] + r->width[1][k]) / area(r, k);
}

/* The two bounds of a face. Adds the face's terms to a_K and b_K of its cells. */
static double face_dt(const reference *r, int l, int axis, double hottest, double *a, double *b)
{
    const face f = face_at(r, l, axis);
    const double h = r->upwind ? fmax(r->h[f.k], r->h[l]) : (r->h[f.k] + r->h[l]) / 2;
    const double q = r->upwind ? fmax(r->q[f.k], r->q[l]) : face_q(r, f, -1);
    const double pull = r->upwind ? fmax(fabs(imbalance(r, f, face_q(r, f, f.k))),
                                         fabs(imbalance(r, f, face_q(r, f, l))))
                                  : fabs(imbalance(r, f, q));
    const double h_hat = 0.8 * f.dual_h;
    const double eta = r->gamma / f.dual_h;
    for (int k = f.k; k <= l; k += stride[axis]) {
        a[k] += f.length * f.length * h * h / (f.dual_area * h_hat * area(r, k));
        b[k] += f.length * f.length * r->g * q * q / (f.dual_area * h_hat * area(r, k));
    }
    const double c = (perimeter_ratio(r, f.k) + perimeter_ratio(r, l)) * f.length / f.dual_area *
                     fmax((1 + hottest) * h * h, r->g * (h * h + q * q) / 2);
    const double ratio = fmax(perimeter_ratio(r, f.k), perimeter_ratio(r, l));
    const double low = r->q[f.k] / r->h[f.k];
    const double high = r->q[l] / r->h[l];
    const double mu = fmin(r->h[f.k], r->h[l]) / h * fmin(low, high) / fmax(low, high);
    return fmin(sqrt((eta - 2 / h_hat) / (eta * eta * c)),
                mu / 5 / (ratio * (fabs(r->u[axis][l]) + sqrt(eta * pull / ratio))));
}

double reference_dt(const reference *r)
{
    double a[PLACES] = {0};
    double b[PLACES] = {0};
    double hottest = 0;
    double dt = INFINITY;
    for (int k = 0; k < PLACES; k++) {
        hottest = is_cell(k) ? fmax(hottest, r->q[k] / r->h[k]) : hottest;
    }
    for (int n = 0; n < 2 * PLACES; n++) {
        dt = is_inner_face(n / 2, n % 2) ? fmin(dt, face_dt(r, n / 2, n % 2, hottest, a, b)) : dt;
    }
    for (int k = 0; k < PLACES; k++) {
        dt = fmin(dt, sqrt((r->alpha - r->g / 2) / (4 * r->alpha * r->alpha * a[k])));
        dt = fmin(dt, sqrt((r->beta - 0.5) / (4 * r->beta * r->beta * b[k])));
    }
    return dt;
}
