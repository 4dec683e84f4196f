/* The GPU shape: a work-group owns a tile, with a work-item for each cell of a row, so that all
   global access is coalesced. The rows of a plane that other columns read are a ring in local
   memory. Its newer and older rows stay in registers. */

#define MARGIN STEP_REACH
#define WORK_ITEM ((int)get_local_id(0))
#define WHOLE_TILE INLINE
#define LONGEST_RING 5

/* A spare slot between rows takes the reads past a row's ends, which would race otherwise. */
#define WINDOW_PITCH (GROUP_SIZE + 1)

/* The host sizes the work-group by this bound. */
typedef char rows_as_planned[SHARED_ROWS <= PLANNED_ROWS ? 1 : -1];

/* Rings of one length turn together. turns[n - 1][age] is where those of n rows hold the row of
   that age, so every access is a constant offset from one of a few registers. */
typedef struct {
    local real *turns[LONGEST_RING][LONGEST_RING];
    local real *shared;
    real own[ALL_ROWS];
    bool unshared[SHARED_ROWS]; /* by a plane's first shared row: see end_stage */
} rings;

typedef rings *window;
typedef uint field_offset;

#define DECLARE_WINDOW(name)                                  \
    local real name##_shared[SHARED_ROWS * WINDOW_PITCH + 1]; \
    rings name##_rings;                                       \
    const window name = begin_rings(&name##_rings, name##_shared + 1)

INLINE window begin_rings(window w, local real *shared)
{
    w->shared = shared;
#pragma unroll
    for (int row = 0; row < ALL_ROWS; row++) {
        w->own[row] = 0;
        w->unshared[row % SHARED_ROWS] = false;
    }
#pragma unroll
    for (int n = 0; n < LONGEST_RING * LONGEST_RING; n++) {
        const int age = n % LONGEST_RING;
        w->turns[n / LONGEST_RING][age] = w->shared + WORK_ITEM + age * WINDOW_PITCH;
    }
    return w;
}

/* A place in the grid, and in every plane. It must have no padding: NVIDIA's compiler copies that
   byte by byte, and then keeps the site and all that it points to on the stack. */
typedef struct {
    const block *block;
    const tile *tile;
    int index[AXES];
    window window;
    int ahead[AXES]; /* of this work-item's cell in the front */
    int offshore;    /* known to have no shore and no side of the grid on its faces */
    int moment;      /* AT_START or the like */
} site;

#define IS_SHARED(plane, lag) ((uint)((lag)-NEWEST_SHARED(plane)) < RING_LENGTH(plane))
#define IN_REGISTER(w, plane, lag) (w)->own[FIRST_ROW(plane) + (lag)-NEWEST(plane)]
#define IN_RING(w, plane, lag, east)                               \
    (w)->turns[RING_LENGTH(plane) - 1][(lag)-NEWEST_SHARED(plane)] \
              [FIRST_SHARED_ROW(plane) * WINDOW_PITCH + (east)]

/* Another column's row that the plane does not share reads as NaN, so that tests find it. */
INLINE real read_row(window w, int plane, int lag, int east)
{
    const bool at_hand =
        east == 0 &&
        (!IS_SHARED(plane, lag) || (lag == NEWEST(plane) && w->unshared[FIRST_SHARED_ROW(plane)]));
    return at_hand                 ? IN_REGISTER(w, plane, lag)
           : IS_SHARED(plane, lag) ? IN_RING(w, plane, lag, east)
                                   : NAN;
}

/* Only a plane's newest row is ever written. */
INLINE void write_row(window w, int plane, real value)
{
    IN_REGISTER(w, plane, NEWEST(plane)) = value;
    if (IS_SHARED(plane, NEWEST(plane))) {
        w->unshared[FIRST_SHARED_ROW(plane)] = true;
    }
}

/* A stage's stores to local memory wait for its end. After each one a compiler would load anew
   all that it had read from there. */
INLINE void end_stage(window w)
{
#define PLANE(name, when, newest, oldest, from, to)                                   \
    if ((when) && IS_SHARED(name, LAG(newest)) && w->unshared[name##_FIRST_SHARED]) { \
        IN_RING(w, name, LAG(newest), 0) = w->own[name##_FIRST];                      \
        w->unshared[name##_FIRST_SHARED] = false;                                     \
    }
    EACH_PLANE
#undef PLANE
}

#define READ_PLANE(s, plane) read_row((s).window, plane, -(s).ahead[Y], (s).ahead[X])
#define WRITE_PLANE(s, plane, value) write_row((s).window, plane, value)

INLINE site shift(site s, int axis, int cells)
{
    MOVE(s.index, axis, cells);
    MOVE(s.ahead, axis, cells);
    return s;
}

/* Moves each row one further from the front, but for those that the turn of the ring will move. */
INLINE void age_plane(window w, int plane)
{
#pragma unroll
    for (int lag = GREATEST_LAG; lag >= 0; lag--) {
        if (lag < NEWEST(plane) || lag > OLDEST(plane)) {
            continue;
        }
        const bool is_new = lag == NEWEST(plane);
        if (IS_SHARED(plane, lag)) {
            if (lag == NEWEST_SHARED(plane) && !is_new) {
                IN_RING(w, plane, lag + RING_LENGTH(plane) - 1, 0) = IN_REGISTER(w, plane, lag - 1);
            }
        } else if (IS_SHARED(plane, lag - 1)) {
            /* PoCL 7 would load it again after a barrier, when the slot holds another row. */
            IN_REGISTER(w, plane, lag) = *(volatile local real *)&IN_RING(w, plane, lag - 1, 0);
        } else {
            IN_REGISTER(w, plane, lag) = is_new ? 0 : IN_REGISTER(w, plane, lag - 1);
        }
    }
}

/* This work-item's cell in the row of the tile given. */
INLINE site front_site(const block *b, const tile *t, window w, int row)
{
    return (site){b, t, {t->first[X] - MARGIN + WORK_ITEM, t->first[Y] + row}, w};
}

INLINE void advance_window(window w)
{
#define PLANE(name, when, newest, oldest, from, to) (when) ? age_plane(w, name) : (void)0;
    EACH_PLANE
#undef PLANE
    /* By swaps: a loop of moves would become a memmove, and keep the turns in memory. */
#pragma unroll
    for (int n = 0; n < LONGEST_RING * LONGEST_RING; n++) {
        const int last = n / LONGEST_RING;
        const int age = n % LONGEST_RING < last ? n % LONGEST_RING : last;
        local real *const next = w->turns[last][age];
        w->turns[last][age] = w->turns[last][last];
        w->turns[last][last] = next;
    }
}

/* Runs `call` at each site s of a row of the tile, and of `west` and `east` cells beyond it. */
#define ALONG_ROW(row, west, east, call)                                                     \
    if (WORK_ITEM >= MARGIN - (west) && WORK_ITEM < MARGIN + (row).tile->size[X] + (east)) { \
        const site s = row;                                                                  \
        call;                                                                                \
        end_stage(s.window);                                                                 \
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
