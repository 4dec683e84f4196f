/* The ring's table, as both a nest and its parent see it. */

/* One cell of the ring. */
typedef struct {
    global real *entry;
    int index;     /* among all */
    int axis, end; /* the nest's side that it lies on */
    int place;     /* along that side */
    int count;     /* of the side's cells */
    bool wraps;
} ring_cell;

/* A slot of an entry, for scalar k. The second is theta's. */
#define OF_SCALAR(k, slot) (RING_SCALAR + (k)*SCALAR_SLOTS + (slot))
#define OF_THETA(slot) OF_SCALAR(0, slot)

INLINE bool is_carried(int k)
{
    return k == 0 || MOVES(k - 1);
}

INLINE int ring_length(global const real *nest)
{
    return (int)nest[NEST_RING + SIDES];
}

INLINE bool has_edge(global const real *nest, int side)
{
    return nest[NEST_RING + side + 1] > nest[NEST_RING + side];
}

INLINE ring_cell ring_cell_of(global const real *nest, global real *ring, int index)
{
    int side = 0;
    while (index >= nest[NEST_RING + side + 1]) {
        side++;
    }
    const int along = 1 - side / 2;
    return (ring_cell){ring + index * RING_SLOTS,
                       index,
                       side / 2,
                       side % 2,
                       index - (int)nest[NEST_RING + side],
                       (int)nest[NEST_CELLS + along],
                       nest[NEST_WRAPS + along] != 0};
}

/* Of the nest's cells, that end at the ring's. */
INLINE int lines_beside(global const real *nest, ring_cell r)
{
    return (int)nest[NEST_RATIO + 1 - r.axis];
}

/* The entry of the first of those, among the crossings and the offers. */
INLINE int first_line(global const real *nest, ring_cell r)
{
    return r.index * (int)fmax(nest[NEST_RATIO + X], nest[NEST_RATIO + Y]);
}

/* `hand` is 0 for the lower neighbour along the side, and 1 for the higher. */
INLINE bool has_neighbour(ring_cell c, int hand)
{
    return c.wraps || c.place != (hand ? c.count - 1 : 0);
}

/* At an end of the side it is the cell itself. */
INLINE global real *neighbour(ring_cell c, int hand)
{
    const int place = (c.place + c.count + 2 * hand - 1) % c.count;
    return c.entry + (has_neighbour(c, hand) ? place - c.place : 0) * RING_SLOTS;
}

/* The level less the stored surface, as pond_of has it. */
INLINE real ring_drop(global const real *entry, real h)
{
    real drop = 0;
    for (int line = 0; entry[RING_LOWEST] > NO_PIXELS && line < STORAGE_LINES; line++) {
        drop = lesser(entry[RING_FOOT + line] + h * entry[RING_DRY_RATIO + line], drop);
    }
    return drop;
}

/* How far the level rises with a gain on the depth h. */
INLINE real ring_rise(global const real *entry, real h, real gain)
{
    return gain + (ring_drop(entry, h + gain) - ring_drop(entry, h));
}

INLINE int covered_cells(global const real *nest)
{
    return (int)nest[NEST_CELLS + X] * (int)nest[NEST_CELLS + Y];
}

/* What follows the cells' means: see MEAN_SLOTS. */
INLINE global real *edge_means(global const real *nest, global real *means, int index)
{
    return means + (long)covered_cells(nest) * MEAN_SLOTS + index * EDGE_SLOTS;
}

/* The ring keeps theta without the tracers' weights. Each part is then limited on its own, as in
   the step. */
INLINE real scalar_in(const level_state *s, long at, int k)
{
    real weight = NOTHING;
#define WEIGH_STORED(n) weight += WEIGHT_OF(s->block->numbers, n, s->tracer_##n[at]);
    EACH_TRACER(WEIGH_STORED)
    return k == 0 ? fabs(s->thermal[at]) - weight : tracer_field(s, k - 1)[at];
}

/* What tracers add to theta. Their values lie `stride` apart. */
INLINE real weight_of(const block *b, global const real *values, int stride)
{
    real weight = NOTHING;
#define WEIGH_LISTED(n) weight += WEIGHT_OF(b->numbers, n, values[(n)*stride]);
    EACH_TRACER(WEIGH_LISTED)
    return weight;
}

INLINE real ring_theta(const block *b, global const real *entry, int slot)
{
    return entry[OF_THETA(slot)] + weight_of(b, entry + OF_SCALAR(1, slot), SCALAR_SLOTS);
}

INLINE real origin_of(const block *b, int k)
{
    global const real *const origins = b->numbers + NUMBER_ORIGIN;
    return k == 0 ? origins[0] - weight_of(b, origins + 1, 1) : origins[k];
}

/* The content of a crossing, counted from that origin. */
INLINE real crossed(const block *b, global const real *crossing, int k)
{
    real content = crossing[CROSSING_SCALAR + k];
#define UNWEIGH_CROSSING(n)                                                               \
    if (k == 0 && WEIGHS(n)) {                                                            \
        content -= b->numbers[NUMBER_WEIGHT + (n)] * crossing[CROSSING_SCALAR + 1 + (n)]; \
    }
    EACH_TRACER(UNWEIGH_CROSSING)
    return content;
}

/* The parent's crossing is taken out of water that a source has changed since, which can leave a
   value that no water had. The nest's crossings put that right only if they bring as much. This
   takes back what is left of it. */
INLINE real bounded_mix(global const real *entry, int k)
{
    global const real *const q = entry + OF_SCALAR(k, 0);
    const real mixed = q[SCALAR_MIXED];
    const real stray =
        q[SCALAR_STRAY] * entry[RING_KEPT] / greater(entry[RING_KEPT] + entry[RING_GAIN], FLT_MIN);
    const real bounded = within(mixed, lesser(q[SCALAR_LEAST], q[SCALAR_NEW]),
                                greater(q[SCALAR_MOST], q[SCALAR_NEW]));
    return within(bounded, mixed - greater(stray, 0), mixed - lesser(stray, 0));
}

/* Whether water stands or runs as in a wave on the sea that is high enough to wake the nest. */
INLINE bool is_wave(const block *b, global const real *nest, column water, real speed)
{
    const real height = fmax(fabs(water.surface),
                             speed * sqrt(water.h / (b->numbers[NUMBER_GRAVITY] * water.theta)));
    return water.h > b->numbers[NUMBER_DRY_DEPTH] && height > nest[NEST_WAKE_HEIGHT];
}

/* The water that stands at a level over a bottom, as the state stores it. */
INLINE column filled_to(cell_table t, real level, real bed, real theta)
{
    const trough there = storage_tangent(t, level - bed);
    const real h = greater(there.share * (level - bed - there.foot), 0);
    return (column){h, h > 0 && there.share == 1 ? level : bed + h, theta};
}
