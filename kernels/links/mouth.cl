/* A mouth is the cells at one end of a link. The link sees their water as one pool. */

typedef struct {
    global real *first, *end; /* its rows */
    real ground, volume;
    real level, area; /* of the pool */
} mouth;

#define EACH_CELL_OF(m, row) for (global real *row = (m)->first; row < (m)->end; row += MOUTH_SLOTS)

/* A cell stores as if its banks were upright, from this floor on. */
INLINE real floor_of(global const real *row)
{
    return row[MOUTH_LEVEL] - row[MOUTH_H] / row[MOUTH_WET_SHARE];
}

/* Finds the level at which the mouth's water and a volume `extra` would stand, by Newton's method
   from above. So the film on a bank counts for no more than its volume. Levels count from the
   deepest cell's, which keeps that of still water exact. */
INLINE void level_pool(mouth *m, real extra)
{
    /* By value: to keep the deepest cell's pointer crashes Intel's compiler. */
    real lowest = INFINITY;
    real origin = 0;
    EACH_CELL_OF (m, row) {
        origin = floor_of(row) < lowest ? row[MOUTH_LEVEL] : origin;
        lowest = lesser(lowest, floor_of(row));
    }
    m->level = INFINITY;
    for (int round = 0; round < 32; round++) {
        const real last = m->level;
        real excess = extra;
        m->area = 0;
        EACH_CELL_OF (m, row) {
            const bool is_in = floor_of(row) <= greater(last, lowest);
            const real wet = is_in ? row[MOUTH_AREA] * row[MOUTH_WET_SHARE] : 0;
            excess += is_in ? wet * (row[MOUTH_LEVEL] - origin) : row[MOUTH_AREA] * row[MOUTH_H];
            m->area += wet;
        }
        m->level = origin + excess / m->area;
        if (m->level >= last) {
            return;
        }
    }
}

INLINE mouth mouth_of(global const real *end, global real *mouths)
{
    global real *const first = mouths + (int)end[END_FIRST] * MOUTH_SLOTS;
    mouth m = {first, first + (int)end[END_CELLS] * MOUTH_SLOTS, INFINITY};
    EACH_CELL_OF (&m, row) {
        m.ground = lesser(m.ground, row[MOUTH_GROUND]);
        m.volume += row[MOUTH_AREA] * row[MOUTH_H];
    }
    level_pool(&m, 0);
    return m;
}

/* Each cell gives the same share of its water. */
INLINE void draw_from(const mouth *m, real volume)
{
    EACH_CELL_OF (m, row) {
        row[MOUTH_GAIN] = -(volume / m->volume) * (row[MOUTH_AREA] * row[MOUTH_H]);
    }
}

/* Of that water. A uniform one stays so to the bit. */
INLINE real mean_scalar(const mouth *m, int k)
{
    real origin = NAN;
    real excess = 0;
    EACH_CELL_OF (m, row) {
        if (row[MOUTH_H] > 0) {
            origin = isnan(origin) ? row[MOUTH_SCALAR + k] : origin;
            excess += row[MOUTH_AREA] * row[MOUTH_H] * (row[MOUTH_SCALAR + k] - origin);
        }
    }
    return origin + excess / m->volume;
}

/* Each cell gets its share by its depth in the new pool, so none lands on a bank. Returns the
   greatest depth that results. */
INLINE real deliver_to(mouth m, real volume)
{
    level_pool(&m, volume);
    real sum = 0;
    EACH_CELL_OF (&m, row) {
        const real depth = m.level - floor_of(row);
        row[MOUTH_GAIN] = depth > 0 ? row[MOUTH_AREA] * row[MOUTH_WET_SHARE] * depth : 0;
        sum += row[MOUTH_GAIN];
    }
    /* Rounding may hide the pool, and then the lowest cell takes all. */
    bool is_given = sum > 0;
    EACH_CELL_OF (&m, row) {
        const bool takes_all = !is_given && row[MOUTH_GROUND] == m.ground;
        row[MOUTH_GAIN] = takes_all ? volume : sum > 0 ? row[MOUTH_GAIN] / sum * volume : 0;
        is_given = is_given || takes_all;
    }
    return greater(m.level - m.ground, 0);
}
