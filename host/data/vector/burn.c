/* Rasterises shapes: polygons by a scanline fill, and lines by every cell they touch. */
#include "data/vector/burn.h"

#include "base/long_sum.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    size_t row;
    double x;
} crossing;

/* The number of centres below a place. */
static size_t centres_below(const grid_axis *a, double place)
{
    const size_t cell = axis_find(a, place);
    return cell + (axis_centre(a, cell) < place);
}

static void add_span(burner *b, size_t row, size_t first, size_t end, double value)
{
    const cell_span span = {row, first, end, b->shapes, value};
    text_append(&b->spans, (const char *)&span, first < end ? sizeof span : 0);
}

static bool overlaps(const grid_axis *a, double one, double other)
{
    return fmax(one, other) >= a->low && fmin(one, other) <= a->high;
}

/* On a sphere all is burnt a turn to the west and to the east too, for what crosses the seam. */
static int turns_of(const burner *b)
{
    return is_sphere(b->grid);
}

typedef struct {
    double x[2], y[2];
    double value[2]; /* at its ends */
} edge;

/* An edge always runs upward, so that two outlines that share it agree on every centre. */
static edge edge_of(const shape_set *set, const shape_part *part, size_t n)
{
    const double *const x = vertices_of(set, X) + part->first;
    const double *const y = vertices_of(set, Y) + part->first;
    const size_t next = (n + 1) % part->count;
    const size_t low = y[n] <= y[next] ? n : next;
    const size_t high = n + next - low;
    const double *const z = heights_of(set) ? heights_of(set) + part->first : NULL;
    const double value = shape_value(set, part->shape);
    return (edge){{x[low], x[high]}, {y[low], y[high]}, {z ? z[low] : value, z ? z[high] : value}};
}

/* The edge's value at its point nearest to a place. */
static double value_near(const grid_spec *grid, edge e, double x, double y)
{
    const double aspect = pow(metres_in_unit(grid, X, y) / metres_in_unit(grid, Y, y), 2);
    const double dx = e.x[1] - e.x[0];
    const double dy = e.y[1] - e.y[0];
    const double share =
        (aspect * (x - e.x[0]) * dx + (y - e.y[0]) * dy) / (aspect * dx * dx + dy * dy);
    return e.value[0] + fmin(fmax(share, 0), 1) * (e.value[1] - e.value[0]);
}

/* Where the edge slopes, each cell has a value of its own. */
static void add_cells(burner *b, edge e, size_t row, double west, double east, int turn)
{
    const grid_axis *const xs = &b->grid->axes[X];
    const size_t end = axis_find(xs, east) + 1;
    if (!(fabs(e.value[1] - e.value[0]) > 0)) {
        add_span(b, row, axis_find(xs, west), end, e.value[0]);
        return;
    }
    for (size_t i = axis_find(xs, west); i < end; i++) {
        add_span(b, row, i, i + 1,
                 value_near(b->grid, e, axis_centre(xs, i) - 360 * turn,
                            axis_centre(&b->grid->axes[Y], row)));
    }
}

static double x_at(edge e, double y)
{
    return e.x[0] + (y - e.y[0]) / (e.y[1] - e.y[0]) * (e.x[1] - e.x[0]);
}

/* Neighbouring rows both take the cell in which the edge passes from one to the other. */
static void burn_edge(burner *b, edge e)
{
    const grid_axis *const xs = &b->grid->axes[X];
    const grid_axis *const ys = &b->grid->axes[Y];
    const size_t end = overlaps(ys, e.y[0], e.y[1]) ? axis_find(ys, e.y[1]) + 1 : 0;
    for (size_t row = axis_find(ys, e.y[0]); row < end; row++) {
        const double low = axis_edge(ys, row);
        const double high = axis_edge(ys, row + 1);
        const double from = e.y[0] < low ? x_at(e, low) : e.x[0];
        const double to = e.y[1] > high ? x_at(e, high) : e.x[1];
        for (int turn = -turns_of(b); turn <= turns_of(b); turn++) {
            const double west = fmin(from, to) + 360 * turn;
            const double east = fmax(from, to) + 360 * turn;
            if (overlaps(xs, west, east)) {
                add_cells(b, e, row, west, east, turn);
            }
        }
    }
}

static void burn_line(burner *b, const shape_set *set, const shape_part *part, size_t edges)
{
    for (size_t n = 0; n < edges; n++) {
        burn_edge(b, edge_of(set, part, n));
    }
}

static void cross_rows(burner *b, const shape_set *set, const shape_part *ring)
{
    const grid_axis *const ys = &b->grid->axes[Y];
    for (size_t n = 0; n < ring->count; n++) {
        const edge e = edge_of(set, ring, n);
        const size_t end = centres_below(ys, e.y[1]);
        for (size_t row = centres_below(ys, e.y[0]); row < end; row++) {
            for (int turn = -turns_of(b); turn <= turns_of(b); turn++) {
                const crossing c = {row, x_at(e, axis_centre(ys, row)) + 360 * turn};
                text_append(&b->crossings, (const char *)&c, sizeof c);
            }
        }
    }
}

static int compare_crossings(const void *first, const void *second)
{
    const crossing *const a = first;
    const crossing *const b = second;
    return a->row != b->row ? (a->row > b->row) - (a->row < b->row) : (a->x > b->x) - (a->x < b->x);
}

static void fill_between_crossings(burner *b, double value)
{
    crossing *const c = (crossing *)b->crossings.chars;
    const size_t count = b->crossings.length / sizeof *c;
    if (count > 0) {
        qsort(c, count, sizeof *c, compare_crossings);
    }
    for (size_t n = 0; n + 1 < count; n += 2) {
        add_span(b, c[n].row, centres_below(&b->grid->axes[X], c[n].x),
                 centres_below(&b->grid->axes[X], c[n + 1].x), value);
    }
    b->crossings.length = 0;
}

/* A projection gives no place to what lies too far from it. */
static bool is_placed(const shape_set *set, const shape_part *part)
{
    bool placed = true;
    for (size_t n = part->first; n < part->first + part->count; n++) {
        placed = placed && fabs(vertices_of(set, X)[n]) + fabs(vertices_of(set, Y)[n]) < 1e100;
    }
    return placed;
}

static void burn_shape(burner *b, const shape_set *set, const shape_part *first,
                       const shape_part *end)
{
    for (const shape_part *part = first; part < end; part++) {
        if (part->kind >= PART_OUTLINE) {
            cross_rows(b, set, part);
        } else {
            burn_line(b, set, part, part->count - (part->count > 1));
        }
        if (part + 1 == end || part[1].kind != PART_HOLE) {
            fill_between_crossings(b, shape_value(set, part->shape));
        }
    }
}

static void note(shape_tally *tally, size_t shape)
{
    tally->first = tally->count++ ? tally->first : shape + 1;
}

/* The turns to add after an edge that jumps over the date line. One of just 360 degrees is the side
   of a band round the globe. */
static int jump_of(double from, double to)
{
    const double length = fabs(to - from);
    return length > 270 && length < 360 - 1e-6 ? (to < from ? 1 : -1) : 0;
}

/* An outline whose jumps do not cancel is closed round a pole, and is taken as it stands. */
static void join_across_date_line(const grid_spec *grid, const shape_part *part, double *x)
{
    int balance = 0;
    for (size_t n = 0; part->kind >= PART_OUTLINE && n < part->count; n++) {
        balance += jump_of(x[n], x[(n + 1) % part->count]);
    }
    double ends[] = {x[0], x[0]};
    double before = x[0];
    int turns = 0;
    for (size_t n = 1; n < part->count; n++) {
        turns += balance == 0 ? jump_of(before, x[n]) : 0;
        before = x[n];
        x[n] += 360 * turns;
        ends[0] = fmin(ends[0], x[n]);
        ends[1] = fmax(ends[1], x[n]);
    }
    const double shift = turns_toward(0.5 * (ends[0] + ends[1]), axis_middle(&grid->axes[X]));
    for (size_t n = 0; n < part->count; n++) {
        x[n] += shift;
    }
}

void burn_shapes(burner *b, shape_set *set)
{
    const shape_part *const last = parts_of(set) + part_count(set);
    for (const shape_part *part = parts_of(set); is_sphere(b->grid) && part < last; part++) {
        if (part->count > 0 && is_placed(set, part)) {
            join_across_date_line(b->grid, part, vertices_of(set, X) + part->first);
        }
    }
    b->outside = b->specks = (shape_tally){0};
    for (const shape_part *first = parts_of(set), *end = first; first < last; first = end) {
        const size_t before = b->spans.length;
        bool placed = true;
        for (; end < last && end->shape == first->shape; end++) {
            placed = placed && is_placed(set, end);
        }
        burn_shape(b, set, first, placed ? end : first);
        if (b->spans.length == before) {
            /* Its edge tells a speck from a shape beyond the grid. */
            burn_line(b, set, first, placed ? first->count : 0);
            note(b->spans.length > before ? &b->specks : &b->outside, first->shape);
            b->spans.length = b->keeps_specks ? b->spans.length : before;
        }
        b->shapes++;
    }
}

/* Half the width at y of a disc, or on a sphere of a cap, whose radius is in the units of y. */
static double half_chord(const grid_spec *grid, double y, double middle, double radius)
{
    const double rise = y - middle;
    if (!is_sphere(grid)) {
        return sqrt(fmax(radius * radius - rise * rise, 0));
    }
    const double haversine =
        (pow(sin(0.5 * DEGREE * fmin(radius, 180)), 2) - pow(sin(0.5 * DEGREE * rise), 2)) /
        (metric_factor_at(grid, y) * metric_factor_at(grid, middle));
    return 2 * asin(sqrt(fmin(fmax(haversine, 0), 1))) / DEGREE;
}

void burn_disc(burner *b, const double middle[AXES], double radius)
{
    const grid_axis *const xs = &b->grid->axes[X];
    const grid_axis *const ys = &b->grid->axes[Y];
    radius /= metres_in_unit(b->grid, Y, middle[Y]);
    const size_t end = centres_below(ys, middle[Y] + radius);
    for (size_t row = centres_below(ys, middle[Y] - radius); row < end; row++) {
        const double half = half_chord(b->grid, axis_centre(ys, row), middle[Y], radius);
        for (int turn = -turns_of(b); turn <= turns_of(b); turn++) {
            const double x = middle[X] + 360 * turn;
            add_span(b, row, centres_below(xs, x - half), centres_below(xs, x + half), NAN);
        }
    }
    burn_edge(b, (edge){{middle[X], middle[X]}, {middle[Y], middle[Y]}, {NAN, NAN}});
    b->shapes++;
}

void burn_cell(burner *b, size_t i, size_t j)
{
    add_span(b, j, i, i + 1, NAN);
}

static int compare_spans(const void *first, const void *second)
{
    const cell_span *const a = first;
    const cell_span *const b = second;
    const size_t keys[2][4] = {{a->row, a->order, a->first, a->end},
                               {b->row, b->order, b->first, b->end}};
    size_t n = 0;
    while (n < 3 && keys[0][n] == keys[1][n]) {
        n++;
    }
    if (keys[0][n] == keys[1][n]) { /* two edges of one crest, of which the higher comes last */
        return (a->value > b->value) - (a->value < b->value);
    }
    return keys[0][n] > keys[1][n] ? 1 : -1;
}

bool finish_burning(burner *b, footprint *made, arena *owner, failure *why)
{
    text_append(&b->spans, "", 0);
    const bool whole = !b->spans.failed && !b->crossings.failed;
    text_free(&b->crossings);
    if (!whole) {
        text_free(&b->spans);
        return out_of_memory(why);
    }
    *made = (footprint){(const cell_span *)b->spans.chars, b->spans.length / sizeof(cell_span)};
    qsort(b->spans.chars, made->count, sizeof(cell_span), compare_spans);
    return arena_defer(owner, free, b->spans.chars, why);
}

const cell_span *spans_from(footprint f, size_t row)
{
    size_t low = 0;
    for (size_t high = f.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (f.spans[middle].row < row) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return f.spans + low;
}

size_t count_cells(footprint f)
{
    size_t count = 0;
    for (size_t n = 0; n < f.count; n++) {
        count += f.spans[n].end - f.spans[n].first;
    }
    return count;
}

bool share_cells(footprint a, footprint b)
{
    for (const cell_span *own = a.spans; own < a.spans + a.count; own++) {
        for (const cell_span *other = spans_from(b, own->row);
             other < b.spans + b.count && other->row == own->row; other++) {
            if (other->first < own->end && own->first < other->end) {
                return true;
            }
        }
    }
    return false;
}

double area_under(const grid_spec *grid, footprint f, failure *why)
{
    size_t *const counted_in =
        calloc(grid->axes[X].cells, sizeof *counted_in); /* which row, from 1 */
    long_sum area = {0};
    (void)(counted_in || out_of_memory(why));
    for (const cell_span *s = f.spans; counted_in && s < f.spans + f.count; s++) {
        const double breadth = row_breadth(grid, s->row);
        for (size_t i = s->first; i < s->end; i++) {
            if (counted_in[i] != s->row + 1) {
                add_term(&area, plane_width(grid, X, i) * breadth);
            }
            counted_in[i] = s->row + 1;
        }
    }
    free(counted_in);
    return total_of(area);
}
