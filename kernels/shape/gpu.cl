/* The GPU shape: a work-group owns a tile, with a work-item for each cell of a row, so that all
   global access is coalesced. Planes that neighbours read form a ring in local memory. Those past
   SHARED_PLANES are read only in the column that wrote them, and stay in registers. */

#define MARGIN HALO
#define WINDOW_WIDTH (TILE_WIDTH + 2 * MARGIN)
#define OWN_PLANES (ALL_PLANES - SHARED_PLANES)

/* A spare slot between rows takes the reads past a row's ends, which would race otherwise. */
#define WINDOW_PITCH (WINDOW_WIDTH + 1)

#define DECLARE_WINDOW(name)                                    \
    local real name##_shared[SHARED_PLANES * WINDOW_PITCH + 1]; \
    real name##_own[OWN_PLANES + 1] = {0};                      \
    const window name = {name##_shared + 1, name##_own}

typedef struct {
    local real *shared;
    real *own;
} window;

/* A place in the grid, and in every plane. */
typedef struct {
    const block *block;
    const tile *tile;
    int index[AXES];
    window window;
    int front;     /* rows that the window has slid */
    int ahead;     /* this site's row less the front's */
    bool offshore; /* known to have no shore and no side of the grid on its faces */
} site;

INLINE local real *shared_slot(site s, int plane)
{
    const int row = (s.front + s.ahead + plane) % SHARED_PLANES;
    return s.window.shared + row * WINDOW_PITCH + (s.index[X] - s.tile->first[X] + MARGIN);
}

INLINE vreal get(site s, int plane)
{
    if (plane + s.ahead >= SHARED_PLANES) {
        return s.window.own[plane + s.ahead - SHARED_PLANES];
    }
    return *shared_slot(s, plane);
}

INLINE void put(site s, int plane, vreal value)
{
    if (plane + s.ahead >= SHARED_PLANES) {
        s.window.own[plane + s.ahead - SHARED_PLANES] = value;
    } else {
        *shared_slot(s, plane) = value;
    }
}

INLINE site shift(site s, int axis, int cells)
{
    s.index[axis] += cells;
    s.ahead += axis == Y ? cells : 0;
    return s;
}

/* This work-item's cell in the row of the tile given. Slides its own planes there. */
INLINE site front_site(const block *b, const tile *t, window w, int row)
{
#pragma unroll
    for (int plane = 0; plane < OWN_PLANES; plane++) {
        w.own[plane] = w.own[plane + 1];
    }
    const int i = t->first[X] - MARGIN + (int)get_local_id(0);
    return (site){b, t, {i, t->first[Y] + row}, w, row + HALO, 0};
}

/* Runs `call` at each site s of a row of the tile, and of `beyond` cells on either side. */
#define ALONG_ROW(row, beyond, call)                                              \
    if ((row).index[X] >= (row).tile->first[X] - (beyond) &&                      \
        (row).index[X] < (row).tile->first[X] + (row).tile->size[X] + (beyond)) { \
        const site s = row;                                                       \
        call;                                                                     \
    }

INLINE void finish_stage(void)
{
    barrier(CLK_LOCAL_MEM_FENCE);
}

INLINE real tile_maximum(window w, vreal value)
{
    w.shared[get_local_id(0)] = value;
    finish_stage();
    real most = w.shared[0];
    for (int item = 1; item < WINDOW_WIDTH; item++) {
        most = fmax(most, w.shared[item]);
    }
    finish_stage();
    return most;
}
