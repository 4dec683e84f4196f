/* The CPU shape: one work-item owns a tile and sweeps each row of it with native vectors. Its
   window is private and stays in cache. It slides a row with the front, so each plane's new row
   takes the place of the next plane's oldest, and every access is a constant offset from one
   pointer. */

#define MARGIN (LANES > 2 * STEP_REACH ? LANES / 2 : STEP_REACH)
#define WINDOW_WIDTH (TILE_WIDTH + 2 * MARGIN)
#define WORK_ITEM 0

/* PoCL makes three copies of a kernel, but only one of a function that it calls, unless that asks
   for a work-item's or a group's numbers. */
#define WHOLE_TILE static __attribute__((noinline))

/* The first stage reads one cell past each end of a row: the front starts one row in for that. */
#define DECLARE_WINDOW(name)                                                                      \
    vreal                                                                                         \
        name##_rows[(ALL_ROWS + LAG(TILE_HEIGHT + 2 * STEP_REACH) + 2) * (WINDOW_WIDTH / LANES)]; \
    const window name = (real *)name##_rows + WINDOW_WIDTH

typedef real *window;
typedef long field_offset;

/* A place in the grid, and in every plane. */
typedef struct {
    const block *block;
    const tile *tile;
    int index[AXES];
    real *at;
    bool offshore; /* known to have no shore and no side of the grid on its faces */
    int moment;    /* AT_START or the like */
} site;

#define PLACE(s, plane) ((s).at + (FIRST_ROW(plane) + OLDEST(plane)) * WINDOW_WIDTH)
#define READ_PLANE(s, plane) LOAD(private, PLACE(s, plane))
#define WRITE_PLANE(s, plane, value) STORE(value, private, PLACE(s, plane))

INLINE site shift(site s, int axis, int cells)
{
    MOVE(s.index, axis, cells);
    s.at += axis == X ? cells : cells * WINDOW_WIDTH;
    return s;
}

/* The window's first cell in the row of the tile given. */
INLINE site front_site(const block *b, const tile *t, window w, int row)
{
    return (site){b,
                  t,
                  {t->first[X] - MARGIN, t->first[Y] + row},
                  w + (row + LAG(STEP_REACH)) * WINDOW_WIDTH};
}

INLINE void advance_window(window w)
{
}

/* Runs `call` at each site s of a part of a row, and of `margin` cells on either side. */
#define ALONG(row, part, margin, call)                                                        \
    for (site s = shift(row, X, MARGIN + (part).first - (margin));                            \
         s.index[X] < (row).tile->first[X] + (part).end + (margin); s = shift(s, X, LANES)) { \
        call;                                                                                 \
    }

INLINE stretch stepped_part(site row, bool with_margins)
{
    const tile *const t = row.tile;
    return !TRIMS_ROWS    ? (stretch){0, t->size[X]}
           : with_margins ? t->swept
                          : t->stirred[row.index[Y] - t->first[Y]];
}

/* Runs `call` at each site s of a row of the tile, and of at least `west` and `east` cells beyond
   it. Any cell of a margin brings all of both. */
#define ALONG_ROW(row, west, east, call)          \
    const stretch part = stepped_part(row, east); \
    ALONG(row, part, (east) ? MARGIN : 0, call)

/* The last cell that the front's stages cover. Their vectors lie astride cache lines, so its line
   is one more than they fetch. */
INLINE site row_end(site front)
{
    return shift(front, X, stepped_part(front, true).end + 2 * MARGIN - 1);
}

INLINE void wait_for_neighbours(void)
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
