/* The GPU shape: a work-group owns a tile, with a work-item for each cell of a row, so that all
   global access is coalesced. Each plane that neighbours read is a ring of rows in local memory.
   Those past SHARED_PLANES are read only in the column that wrote them, and stay in registers. */

#define MARGIN HALO
#define WORK_ITEM ((int)get_local_id(0))
#define WHOLE_TILE INLINE
#define OWN_ROWS (ALL_PLANES - SHARED_PLANES)
#define LONGEST_RING 5

/* A spare slot between rows takes the reads past a row's ends, which would race otherwise. */
#define WINDOW_PITCH (GROUP_SIZE + 1)

/* The host sizes the work-group by these bounds. */
typedef char rows_as_planned[SHARED_PLANES <= (HAS_MIX || HAS_DILUTE ? SHARED_ROWS_AT_MOST
                                                                     : SHARED_ROWS_AS_A_RULE)
                                 ? 1
                                 : -1];

/* Rings of one length turn together. turns[n - 1][age] is where those of n rows hold the row of
   that age, so every access is a constant offset from one of a few registers. */
typedef struct {
    local real *turns[LONGEST_RING][LONGEST_RING];
    local real *shared;
    real own[OWN_ROWS][LONGEST_RING]; /* by a plane's first row, and age */
} rings;

typedef rings *window;
typedef uint field_offset;

#define DECLARE_WINDOW(name)                                    \
    local real name##_shared[SHARED_PLANES * WINDOW_PITCH + 1]; \
    rings name##_rings;                                         \
    const window name = begin_rings(&name##_rings, name##_shared + 1)

INLINE window begin_rings(window w, local real *shared)
{
    w->shared = shared;
#pragma unroll
    for (int n = 0; n < OWN_ROWS * LONGEST_RING; n++) {
        w->own[n / LONGEST_RING][n % LONGEST_RING] = 0;
    }
#pragma unroll
    for (int n = 0; n < LONGEST_RING * LONGEST_RING; n++) {
        const int age = n % LONGEST_RING;
        w->turns[n / LONGEST_RING][age] = w->shared + WORK_ITEM + age * WINDOW_PITCH;
    }
    return w;
}

/* A place in the grid, and in every plane. */
typedef struct {
    const block *block;
    const tile *tile;
    int index[AXES];
    window window;
    int ahead[AXES]; /* of this work-item's cell in the front */
    bool offshore;   /* known to have no shore and no side of the grid on its faces */
} site;

#define AGE(s, plane) (-(s).ahead[Y] - NEWEST(plane))
#define IS_OWN(plane) (FIRST_ROW(plane) >= SHARED_PLANES)
#define OWN(s, plane) (s).window->own[FIRST_ROW(plane) - SHARED_PLANES][AGE(s, plane)]
#define SHARED(s, plane)                                            \
    (s).window->turns[OLDEST(plane) - NEWEST(plane)][AGE(s, plane)] \
                     [FIRST_ROW(plane) * WINDOW_PITCH + (s).ahead[X]]
#define READ_PLANE(s, plane) (IS_OWN(plane) ? OWN(s, plane) : SHARED(s, plane))
#define WRITE_PLANE(s, plane, value) \
    (IS_OWN(plane) ? (OWN(s, plane) = (value)) : (SHARED(s, plane) = (value)))

INLINE site shift(site s, int axis, int cells)
{
    MOVE(s.index, axis, cells);
    MOVE(s.ahead, axis, cells);
    return s;
}

/* This work-item's cell in the row of the tile given. Ages every plane by a row. */
INLINE site front_site(const block *b, const tile *t, window w, int row)
{
#pragma unroll
    for (int n = 0; n < OWN_ROWS; n++) {
#pragma unroll
        for (int age = LONGEST_RING - 1; age >= 0; age--) {
            w->own[n][age] = age > 0 ? w->own[n][age - 1] : 0;
        }
    }
#pragma unroll
    for (int last = 1; last < LONGEST_RING; last++) {
        local real *const oldest = w->turns[last][last];
#pragma unroll
        for (int age = LONGEST_RING - 1; age > 0; age--) {
            w->turns[last][age] = w->turns[last][age - 1];
        }
        w->turns[last][0] = oldest;
    }
    return (site){b, t, {t->first[X] - MARGIN + WORK_ITEM, t->first[Y] + row}, w};
}

/* Runs `call` at each site s of a row of the tile, and of `west` and `east` cells beyond it. */
#define ALONG_ROW(row, west, east, call)                                                     \
    if (WORK_ITEM >= MARGIN - (west) && WORK_ITEM < MARGIN + (row).tile->size[X] + (east)) { \
        const site s = row;                                                                  \
        call;                                                                                \
    }

/* Only the CPU shape fetches ahead. */
#define row_end(front) (front)

INLINE void wait_for_neighbours(void)
{
    barrier(CLK_LOCAL_MEM_FENCE);
}

/* In two rounds: of every 16th value, and of those 16. */
INLINE real tile_maximum(window w, vreal value)
{
    wait_for_neighbours();
    w->shared[WORK_ITEM] = value;
    wait_for_neighbours();
    for (int item = WORK_ITEM + 16; WORK_ITEM < 16 && item < GROUP_SIZE; item += 16) {
        w->shared[WORK_ITEM] = value = fmax(value, w->shared[item]);
    }
    wait_for_neighbours();
    real most = w->shared[0];
    for (int item = 1; item < 16; item++) {
        most = fmax(most, w->shared[item]);
    }
    return most;
}
