/* Rows behind the one being loaded. In 1D there is only that one. */
#define LAG(rows) ((rows) * (DIMENSIONS - 1))

/* An input of a term: see slots.cl. */
typedef struct {
    global const real *field, *later;
    real value;
    int one_row; /* the field is uniform, and stored as one row and its ghosts */
} slot_view;

/* Everything that a step reads and writes in global memory. See offset_at for a field's cells.  */
typedef struct {
    global const real *old[STATE_FIELDS];
    global real *new[STATE_FIELDS];
    global const real *bottom;
    global const float *tables; /* of subgrid terrain */
    global const real *metrics[AXES];
    slot_view slots[SLOTS + 1];
    global real *maps[MAP_FIELDS];
    global real *budget;
    global const real *cover, *offers; /* see nest/layout.h */
    global real *crossings;
    global const real *transect_cells; /* see muscl/transects.cl */
    global real *face_flows;
    global const real *mouth_cells; /* not 0 in those of a link's narrow mouth */
    int cells[AXES];
    int pitch;
    constant real *all_numbers, *clock;
    constant real *row_numbers; /* the same numbers: see read_numbers */
    real numbers[NUMBERS_OF_STEP];
    real theta; /* of every cell, unless THETA_VARIES */
    real dt;
    real end_time;
    uint step; /* its number, modulo DITHER_PERIOD */
    bool measuring;
} block;

/* A GPU reads the numbers anew for each row, or it would hold every product of two in a register
   throughout. For that the row goes into their address, as a 0 that no compiler can foresee. The
   cells' sizes are worth their registers, since quotients are formed of them. */
INLINE void read_numbers(block *b, int row)
{
    const uint zero = (uint)(row + STEP_REACH) >> 24;
    constant real *const all = b->all_numbers + zero;
    b->row_numbers = all;
    b->dt = b->clock[CLOCK_DT + zero];
    b->end_time = b->clock[CLOCK_TIME + zero] + b->dt;
#pragma unroll
    for (int which = 0; which < NUMBERS_OF_STEP; which++) {
        b->numbers[which] = which < NUMBER_INV_SIZE ? all[which] : b->all_numbers[which];
    }
#pragma unroll
    for (int slot = 0; slot < SLOTS; slot++) {
        constant real *const own = all + NUMBER_SLOT + SLOT_NUMBERS * slot;
        b->slots[slot].value = own[SLOT_VALUE];
        b->slots[slot].one_row = own[SLOT_ONE_ROW] != 0;
    }
}

/* The running maxima from which the next time step is formed. */
typedef struct {
    vreal most[LIMITS];
    vreal checksum; /* a maximum can drop a NaN; a sum cannot */
} limits;

/* Part of a row, in cells from a tile's first. */
typedef struct {
    int first, end;
} stretch;

#define HOLDS_STILL_WATER (SCHEME_MUSCL && DIMENSIONS == 2)
#define TRIMS_ROWS (HOLDS_STILL_WATER && LANES > 1)

/* The cells that one work-group updates. */
typedef struct {
    int first[AXES];
    int size[AXES];
    int west_width;   /* of the tile before it */
    int border;       /* TILE_APART or the like */
    real shoal;       /* water deeper than this is clear of every step in the bottom here */
    stretch *stirred; /* if TRIMS_ROWS: what is stepped of each row */
    stretch swept;    /* and what the stages must cover for that, at the present front */
} tile;

/* What every kernel with such a block takes first. Buffers that the case has no use for are null.
   The fields of its terms come last. */
#define STEP_PARAMETERS                                                                     \
    EACH_STATE_FIELD(FIELD_TO_READ)                                                         \
    global const real *bottom, global const float *tables, global const real *metrics_x,    \
        global const real *metrics_y, constant real *numbers, constant real *clock, int nx, \
        int ny, int pitch
#define STEP_MEMBERS                                                                  \
    .old = {EACH_STATE_FIELD(FIELD_NAME)}, .bottom = bottom, .tables = tables,        \
    .metrics = {metrics_x + ROW_PADDING, metrics_y + ROW_PADDING}, .cells = {nx, ny}, \
    .pitch = pitch, .all_numbers = numbers, .clock = clock
#define SLOT_ARGUMENTS(slot, pace) \
    , global const real *field_##slot, global const real *later_##slot
#define TAKE_SLOT(slot, pace)           \
    b.slots[slot].field = field_##slot; \
    b.slots[slot].later = later_##slot;

/* When in the step a site's formulas are wanted. AS_UNIT makes those of the state read as 1. */
enum { AT_START, MIDWAY, AT_END, AS_UNIT, UNSTEPPED };
