/* Single cells of a level, for the kernels that read and write its state between steps. */

/* A level's fields, in one copy of its state. */
typedef struct {
    const block *block;
    global real *mass, *thermal, *flow[AXES];
#define TRACER_MEMBER(n) global real *tracer_##n;
    EACH_TRACER(TRACER_MEMBER)
} level_state;

INLINE global real *tracer_field(const level_state *s, int n)
{
    return TRACER_IN(s);
}

/* A cell's place in its block. */
typedef struct {
    int index[AXES];
} cell;

INLINE cell cell_toward(cell c, int axis, int steps)
{
    MOVE(c.index, axis, steps);
    return c;
}

/* From its place in the whole grid, which may lie a period too low or too high. */
INLINE cell cell_in_block(const block *b, int i, int j)
{
    global const real *const own = b->numbers + NUMBER_BLOCK;
    const int nx = (int)own[BLOCK_GRID + X];
    const int ny = (int)own[BLOCK_GRID + Y];
    return (cell){
        {(i + nx) % nx - (int)own[BLOCK_FIRST + X], (j + ny) % ny - (int)own[BLOCK_FIRST + Y]}};
}

INLINE bool holds(const block *b, cell c)
{
    return c.index[X] >= 0 && c.index[X] < b->frame.cells[X] && c.index[Y] >= 0 &&
           c.index[Y] < b->frame.cells[Y];
}

/* A new state has no ghosts yet, so beyond a periodic side this gives the cell itself. */
INLINE long place_of(const block *b, cell c)
{
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        if (b->frame.low_kinds[axis] == SIDE_PERIODIC) {
            c.index[axis] = (c.index[axis] + b->frame.cells[axis]) % b->frame.cells[axis];
        }
    }
    return (c.index[Y] + GHOST_LINES) * b->frame.pitch + ROW_PADDING + c.index[X];
}

INLINE real metric_at(const block *b, int axis, int which, int index)
{
    return ON(b->metrics,
              axis)[which * (ON(b->frame.cells, axis) + METRIC_MARGINS) + ROW_PADDING + index];
}

INLINE column stored_in(const level_state *s, long at)
{
    return decode_column(s->mass[at], s->thermal[at], s->block->bottom[at],
                         s->block->numbers[NUMBER_DATUM]);
}

INLINE column water_in(const level_state *s, long at)
{
    return SUBGRID ? levelled(table_at(s->block, at), stored_in(s, at)) : stored_in(s, at);
}

/* Buffers NAME_0 and on, each after a comma: as a kernel's parameters, and as a list. */
#define BUFFER_PARAMETER(n, name) , global real *name##_##n
#define BUFFER_NAME(n, name) , name##_##n

#define STATE_PARAMETERS(name)                                                         \
    global real *name##_mass, global real *name##_thermal, global real *name##_flow_x, \
        global real *name##_flow_y REPEAT(TRACERS, BUFFER_PARAMETER, name##_tracer)
#define GIVEN_STATE(b, name)                                                           \
    {                                                                                  \
        b, name##_mass, name##_thermal,                                                \
            {name##_flow_x, name##_flow_y} REPEAT(TRACERS, BUFFER_NAME, name##_tracer) \
    }

/* Whatever writes to a cell must wake the tiles around it: see shape/sleep.cl. */
typedef struct {
    global int *wake;
    int size[AXES], count[AXES];
} tile_table;

#define TILE_PARAMETERS \
    global int *tile_activity, int tile_width, int tile_height, int tiles_x, int tiles_y
#define GIVEN_TILES                                                  \
    ((tile_table){tile_activity + ACTIVITY_WAKE * tiles_x * tiles_y, \
                  {tile_width, tile_height},                         \
                  {tiles_x, tiles_y}})

INLINE void wake_around(const tile_table *t, cell c)
{
    const int end_i = min((c.index[X] + HALO) / t->size[X], t->count[X] - 1);
    const int end_j = min((c.index[Y] + GHOST_LINES) / t->size[Y], t->count[Y] - 1);
    for (int j = max(c.index[Y] - HALO, 0) / t->size[Y]; j <= end_j; j++) {
        for (int i = max(c.index[X] - HALO, 0) / t->size[X]; i <= end_i; i++) {
            atomic_xchg(t->wake + j * t->count[X] + i, 1);
        }
    }
}
