/* The CPU shape: one work-item owns a tile and sweeps each row of it with native vectors. Its
   window is private and stays in cache. */

#define MARGIN (LANES > 2 * HALO ? LANES / 2 : HALO)
#define WINDOW_WIDTH (TILE_WIDTH + 2 * MARGIN)

/* The first stage reads one cell past each end of a row: the front starts one row in for that. */
#define DECLARE_WINDOW(name)                                                                    \
    vreal name##_rows[(ALL_PLANES + LAG(TILE_HEIGHT + 2 * HALO) + 2) * (WINDOW_WIDTH / LANES)]; \
    const window name = (real *)name##_rows + WINDOW_WIDTH

typedef real *window;

/* A place in the grid, and in every plane. */
typedef struct {
    const block *block;
    const tile *tile;
    int index[AXES];
    real *at;
    bool offshore; /* known to have no shore and no side of the grid on its faces */
} site;

INLINE vreal get(site s, int plane)
{
    return LOAD(private, s.at + plane * WINDOW_WIDTH);
}

INLINE void put(site s, int plane, vreal value)
{
    STORE(value, private, s.at + plane * WINDOW_WIDTH);
}

INLINE site shift(site s, int axis, int cells)
{
    s.index[axis] += cells;
    s.at += axis == X ? cells : cells * WINDOW_WIDTH;
    return s;
}

/* The window's first cell in the row of the tile given. */
INLINE site front_site(const block *b, const tile *t, window w, int row)
{
    return (site){
        b, t, {t->first[X] - MARGIN, t->first[Y] + row}, w + (row + LAG(HALO)) * WINDOW_WIDTH};
}

/* Runs `call` at each site s of a row of the tile, and of `beyond` cells on either side. */
#define ALONG_ROW(row, beyond, call)                                         \
    for (site s = shift(row, X, MARGIN - (beyond));                          \
         s.index[X] < (row).tile->first[X] + (row).tile->size[X] + (beyond); \
         s = shift(s, X, LANES)) {                                           \
        call;                                                                \
    }

INLINE void finish_stage(void)
{
}

INLINE real tile_maximum(window w, vreal value)
{
    STORE(value, private, w);
    real most = w[0];
    for (int lane = 1; lane < LANES; lane++) {
        most = fmax(most, w[lane]);
    }
    return most;
}
