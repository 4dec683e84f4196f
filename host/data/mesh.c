/* Pixels' centres are kept as points on the unit sphere, which has no seam and no pole. A pyramid
   of balls around ever larger blocks of them finds the nearest. The answer for a point depends on
   that point alone, and so not on the rank that asks. */
#include "data/mesh.h"

#include "base/machine.h"
#include "data/units.h"

#include <math.h>
#include <string.h>

enum { LEAF = 4, MAX_LEVELS = 26, MOST_HOPS = 16 };

typedef struct {
    double x, y, z;
} vector;

typedef struct {
    vector centre;
    double radius; /* NaN if it holds nothing */
} ball;

struct mesh {
    mesh *older;
    size_t size[AXES];
    vector *nodes;
    int top; /* the level with one ball */
    struct level {
        size_t size[AXES];
        ball *balls;
    } levels[MAX_LEVELS];
    double low[AXES], high[AXES];
    bool is_turned, is_mirrored;
};

static vector minus(vector a, vector b)
{
    return (vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static vector plus(vector a, double times, vector b)
{
    return (vector){a.x + times * b.x, a.y + times * b.y, a.z + times * b.z};
}

static double dot(vector a, vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static vector cross(vector a, vector b)
{
    return (vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static double distance(vector a, vector b)
{
    return sqrt(dot(minus(a, b), minus(a, b)));
}

static vector on_globe(double lon, double lat)
{
    const double girth = cos(lat * DEGREE);
    return (vector){girth * cos(lon * DEGREE), girth * sin(lon * DEGREE), sin(lat * DEGREE)};
}

static vector node_at(const mesh *m, size_t i, size_t j)
{
    return m->nodes[j * m->size[X] + i];
}

/* ---- The pyramid */

/* The pixels of a ball on the lowest level, or the balls of one above. */
typedef struct {
    size_t first[AXES], end[AXES];
} members;

static members members_of(const mesh *m, int level, size_t i, size_t j)
{
    const size_t *const size = level ? m->levels[level - 1].size : m->size;
    const size_t side = level ? 2 : LEAF;
    return (members){{i * side, j * side},
                     {smaller((i + 1) * side, size[X]), smaller((j + 1) * side, size[Y])}};
}

static ball member_at(const mesh *m, int level, size_t i, size_t j)
{
    if (level > 0) {
        return m->levels[level - 1].balls[j * m->levels[level - 1].size[X] + i];
    }
    return (ball){node_at(m, i, j), isnan(node_at(m, i, j).x) ? NAN : 0};
}

static ball enclose(const mesh *m, int level, members within)
{
    ball all = {.radius = NAN};
    double count = 0;
    for (int round = 0; round < 2; round++) {
        for (size_t j = within.first[Y]; j < within.end[Y]; j++) {
            for (size_t i = within.first[X]; i < within.end[X]; i++) {
                const ball b = member_at(m, level, i, j);
                if (round == 0 && !isnan(b.radius)) {
                    all.centre = plus(all.centre, 1 / ++count, minus(b.centre, all.centre));
                }
                all.radius =
                    round ? fmax(all.radius, distance(b.centre, all.centre) + b.radius) : NAN;
            }
        }
    }
    return all;
}

static bool build_pyramid(mesh *m, arena *owner, failure *why)
{
    for (m->top = 0;; m->top++) {
        struct level *const l = &m->levels[m->top];
        for (int axis = 0; axis < AXES; axis++) {
            l->size[axis] =
                m->top ? divide_up(l[-1].size[axis], 2) : divide_up(m->size[axis], LEAF);
        }
        const size_t count = l->size[X] * l->size[Y];
        l->balls = arena_allocate(owner, count, sizeof *l->balls, why);
        for (size_t n = 0; l->balls && n < count; n++) {
            l->balls[n] = enclose(m, m->top, members_of(m, m->top, n % l->size[X], n / l->size[X]));
        }
        if (!l->balls || count == 1) {
            return l->balls != NULL;
        }
    }
}

typedef struct {
    vector point;
    double distance;
    size_t place[AXES];
} nearest;

/* Of up to four balls, the nearer ones come first, and mostly rule the others out. */
/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the pyramid. */
static void seek_nearest(const mesh *m, int level, size_t ball_i, size_t ball_j, nearest *best)
{
    const members within = members_of(m, level, ball_i, ball_j);
    nearest queue[LEAF * LEAF];
    size_t count = 0;
    for (size_t j = within.first[Y]; j < within.end[Y]; j++) {
        for (size_t i = within.first[X]; i < within.end[X]; i++) {
            const ball b = member_at(m, level, i, j);
            const nearest own = {best->point, distance(best->point, b.centre) - b.radius, {i, j}};
            if (own.distance < best->distance && level == 0) {
                *best = own;
            } else if (own.distance < best->distance) {
                size_t n = count++;
                for (; n > 0 && queue[n - 1].distance > own.distance; n--) {
                    queue[n] = queue[n - 1];
                }
                queue[n] = own;
            }
        }
    }
    for (size_t n = 0; n < count && queue[n].distance < best->distance; n++) {
        seek_nearest(m, level - 1, queue[n].place[X], queue[n].place[Y], best);
    }
}

static nearest nearest_to(const mesh *m, vector point)
{
    nearest best = {point, INFINITY, {0, 0}};
    seek_nearest(m, m->top, 0, 0, &best);
    return best;
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the pyramid. */
static void widen_to_ball(const mesh *m, int level, members within, ball wanted, double low[AXES],
                          double high[AXES])
{
    for (size_t j = within.first[Y]; j < within.end[Y]; j++) {
        for (size_t i = within.first[X]; i < within.end[X]; i++) {
            const ball b = member_at(m, level, i, j);
            if (!(distance(wanted.centre, b.centre) <= wanted.radius + b.radius)) {
                continue;
            }
            if (level > 0) {
                widen_to_ball(m, level - 1, members_of(m, level - 1, i, j), wanted, low, high);
            }
            for (int axis = 0; level == 0 && axis < AXES; axis++) {
                low[axis] = fmin(low[axis], (double)(axis == X ? i : j));
                high[axis] = fmax(high[axis], (double)(axis == X ? i : j) + 1);
            }
        }
    }
}

void widen_to_outline(const mesh *m, size_t count, const double *lon, const double *lat,
                      double low[AXES], double high[AXES])
{
    ball wanted = {.radius = 0};
    for (size_t n = 0; n < count; n++) {
        wanted.centre = plus(wanted.centre, 1 / (double)count, on_globe(lon[n], lat[n]));
    }
    /* An outline that spans much of the globe does not tell which side is its inside. */
    wanted.radius = dot(wanted.centre, wanted.centre) > 0.5 ? 0 : INFINITY;
    wanted.centre = plus((vector){0}, 1 / (distance(wanted.centre, (vector){0}) + 1e-300),
                         wanted.radius == 0 ? wanted.centre : (vector){0});
    for (size_t n = 0; n < count; n++) {
        wanted.radius = fmax(wanted.radius, distance(wanted.centre, on_globe(lon[n], lat[n])));
    }
    widen_to_ball(m, m->top, members_of(m, m->top, 0, 0), wanted, low, high);
}

/* ---- Within four pixels' centres */

/* The surface corner + s along_x + t along_y + s t twist. */
typedef struct {
    size_t first[AXES];
    vector corner, along[AXES], twist;
} patch;

/* False if a corner has no place, or the four enclose nothing. */
static bool patch_at(const mesh *m, double i, double j, patch *p)
{
    const size_t a = (size_t)fmin(fmax(i, 0), (double)m->size[X] - 2);
    const size_t b = (size_t)fmin(fmax(j, 0), (double)m->size[Y] - 2);
    const vector corner = node_at(m, a, b);
    const vector along_x = minus(node_at(m, a + 1, b), corner);
    const vector along_y = minus(node_at(m, a, b + 1), corner);
    const vector far_x = minus(node_at(m, a + 1, b + 1), node_at(m, a, b + 1));
    *p = (patch){{a, b}, corner, {along_x, along_y}, minus(far_x, along_x)};
    return fabs(dot(corner, cross(plus(along_x, 0.5, p->twist), plus(along_y, 0.5, p->twist)))) > 0;
}

/* One step of Newton's method toward a point, from the nearest place within the patch. Far away
   the step keeps the length of the way there. */
static void step_toward(const patch *p, vector point, double place[AXES])
{
    const double s = fmin(fmax(place[X], 0), 1);
    const double t = fmin(fmax(place[Y], 0), 1);
    const vector along_x = plus(p->along[X], t, p->twist);
    const vector along_y = plus(p->along[Y], s, p->twist);
    const vector here = plus(plus(p->corner, t, p->along[Y]), s, along_x);
    const double length = sqrt(dot(here, here));
    const vector way = minus(plus((vector){0}, length, point), here);
    const double stretch = 1 / sqrt(fmax(0.5 + 0.5 * dot(point, here) / length, 1e-12));
    const double area = dot(here, cross(along_x, along_y));
    if (area != 0) {
        place[X] = s + stretch * dot(here, cross(way, along_y)) / area;
        place[Y] = t + stretch * dot(here, cross(along_x, way)) / area;
    }
}

static void place_in_patch(const patch *p, vector point, double place[AXES])
{
    place[X] = place[Y] = 0.5;
    for (int n = 0; n < 4; n++) {
        step_toward(p, point, place);
    }
}

/* From one that touches the nearest pixel, toward the one that holds the point. */
static bool find_patch(const mesh *m, nearest start, patch *p, double place[AXES])
{
    bool found = false;
    for (int n = 0; n < 4 && !found; n++) {
        found = patch_at(m, (double)start.place[X] - (n & 1), (double)start.place[Y] - (n > 1), p);
    }
    for (int hops = 0; found; hops++) {
        patch next;
        place_in_patch(p, start.point, place);
        if (hops == MOST_HOPS ||
            !patch_at(m, (double)p->first[X] + (place[X] > 1) - (place[X] < 0),
                      (double)p->first[Y] + (place[Y] > 1) - (place[Y] < 0), &next) ||
            memcmp(next.first, p->first, sizeof next.first) == 0) {
            break;
        }
        *p = next;
    }
    return found;
}

void move_to_mesh(const mesh *m, size_t count, double *x, double *y)
{
    patch p;
    double first[AXES];
    const nearest start = nearest_to(m, on_globe(x[0], y[0]));
    const bool found = isfinite(start.distance) && find_patch(m, start, &p, first);
    for (size_t n = 0; n < count; n++) {
        double place[AXES] = {INFINITY, INFINITY};
        if (found) {
            memcpy(place, first, sizeof place);
            step_toward(&p, n ? on_globe(x[n], y[n]) : start.point, place);
        }
        x[n] = found ? (double)p.first[X] + 0.5 + place[X] : INFINITY;
        y[n] = found ? (double)p.first[Y] + 0.5 + place[Y] : INFINITY;
    }
}

/* ---- Making one */

static bool survey_mesh(mesh *m, const double *lon, const double *lat)
{
    size_t patches = 0;
    size_t mirrored = 0;
    double before = NAN;
    for (size_t n = 0; n < m->size[X] * m->size[Y]; n++) {
        patch p;
        const size_t row = n / m->size[X];
        if (isnan(m->nodes[n].x) || !patch_at(m, (double)(n % m->size[X]), (double)row, &p)) {
            continue;
        }
        before = isnan(before) ? remainder(lon[n], 360) : before;
        for (int axis = 0; axis < AXES; axis++) {
            const double own = axis == X ? before + remainder(lon[n] - before, 360) : lat[n];
            m->low[axis] = patches ? fmin(m->low[axis], own) : own;
            m->high[axis] = patches ? fmax(m->high[axis], own) : own;
        }
        const vector east = cross((vector){0, 0, 1}, plus(p.corner, 0.5, p.along[X]));
        m->is_turned |= dot(east, p.along[X]) <
                        cos(DEGREE) * sqrt(dot(east, east) * dot(p.along[X], p.along[X]));
        mirrored += dot(p.corner, cross(p.along[X], p.along[Y])) < 0;
        patches++;
    }
    m->is_mirrored = 2 * mirrored > patches;
    return patches > 0;
}

static bool has_nodes(const mesh *m, const size_t size[AXES], const double *lon, const double *lat)
{
    bool same = memcmp(m->size, size, sizeof m->size) == 0;
    for (size_t n = 0; same && n < size[X] * size[Y]; n++) {
        const vector node = on_globe(lon[n], lat[n]);
        same = isnan(node.x) ? isnan(m->nodes[n].x) : distance(node, m->nodes[n]) == 0;
    }
    return same;
}

const mesh *make_mesh(mesh_list *list, const size_t size[AXES], const double *lon,
                      const double *lat, failure *why)
{
    for (const mesh *m = list->newest; m; m = m->older) {
        if (has_nodes(m, size, lon, lat)) {
            return m;
        }
    }
    mesh *const m = arena_allocate(list->owner, 1, sizeof *m, why);
    vector *const nodes = arena_allocate(list->owner, size[X] * size[Y], sizeof *nodes, why);
    if (!m || !nodes) {
        return NULL;
    }
    *m = (mesh){.older = list->newest, .size = {size[X], size[Y]}, .nodes = nodes};
    for (size_t n = 0; n < size[X] * size[Y]; n++) {
        nodes[n] = on_globe(lon[n], lat[n]);
    }
    if (size[X] < 2 || size[Y] < 2 || !survey_mesh(m, lon, lat)) {
        (void)refuse(why,
                     "its longitudes and latitudes make no grid; check that they were written");
        return NULL;
    }
    return build_pyramid(m, list->owner, why) ? list->newest = m : NULL;
}

void bounds_of_mesh(const mesh *m, double low[AXES], double high[AXES])
{
    memcpy(low, m->low, sizeof m->low);
    memcpy(high, m->high, sizeof m->high);
}

bool is_turned(const mesh *m)
{
    return m->is_turned;
}

bool is_mirrored(const mesh *m)
{
    return m->is_mirrored;
}

/* Whether, in most rows, the column after the first so many is the first again. */
static bool repeats_after(const mesh *m, size_t columns)
{
    long long balance = 0;
    for (size_t j = 0; j < m->size[Y]; j++) {
        const vector last = node_at(m, columns - 1, j);
        const vector step = minus(last, node_at(m, columns - 2, j));
        const double miss = distance(plus(last, 1, step), node_at(m, 0, j));
        balance += isnan(miss) ? 0 : miss < 0.3 * sqrt(dot(step, step)) ? 1 : -1;
    }
    return balance > 0;
}

/* Some models repeat a column or two. */
size_t period_of_mesh(const mesh *m)
{
    for (size_t overlap = 0; overlap <= 4 && overlap + 8 <= m->size[X]; overlap++) {
        if (repeats_after(m, m->size[X] - overlap)) {
            return m->size[X] - overlap;
        }
    }
    return 0;
}
