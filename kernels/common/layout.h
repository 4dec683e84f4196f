/* The layout of the buffers that host and device share. Both C and OpenCL C read this file, so it
   holds only enums, which name the entries of arrays, and the table of the state's fields. Where a
   length depends on the case, a kernel has TRACERS and the like as macros, and the host passes its
   own count to NAME_WITH. */
#ifndef RIPA_LAYOUT_H
#define RIPA_LAYOUT_H

enum { X, Y, AXES };

/* Side 2 * axis is the low end of an axis, and the next one its high end. */
enum { WEST, EAST, SOUTH, NORTH, SIDES };

/* A field has HALO ghost cells on each side: the reach of one step, and one more if formulas read
   the velocity. */
enum {
    STEP_REACH = 4,
    ROW_PADDING = 16 /* entries before a row's first cell, which keep that cell aligned */
};

/* The host's tables have room for the most that a case may have. */
#define MAX_TRACERS 8
#define MAX_OWN_MAPS 16
#ifdef TRACERS
#define TRACER_ROWS TRACERS
#else
#define TRACER_ROWS MAX_TRACERS
#include "common/repeat.h"
#endif

/* The fields of the state. What they hold depends on the scheme: see common/state.cl.
   Each is ROW(index, name, axis, dimensions):
     name        of the kernels' parameter, and of the checkpoint's variable
     axis        along which a vector's component points, or SCALAR. A scalar lies at the cells'
                 centres. On the C-grid a component lies on their low faces across its axis, and a
                 wall across that axis reverses its sign in the ghost cells.
     dimensions  the fewest that a case must have for the field to exist; else its buffer is null */
enum { SCALAR = -1 };
#define EACH_STATE_FIELD(ROW)        \
    ROW(MASS, mass, SCALAR, 1)       \
    ROW(THERMAL, thermal, SCALAR, 1) \
    ROW(FLOW_X, flow_x, X, 1)        \
    ROW(FLOW_Y, flow_y, Y, 2)        \
    REPEAT(TRACER_ROWS, TRACER_ROW, ROW)
#define TRACER_ROW(n, ROW) ROW(TRACER_##n, tracer_##n, SCALAR, 1)

#define STATE_FIELD_INDEX(index, name, axis, dimensions) index,
enum { EACH_STATE_FIELD(STATE_FIELD_INDEX) STATE_FIELDS, FIRST_TRACER = FLOW_Y + 1 };

/* The tables of subgrid terrain: see common/terrain.cl. A row of cells has a row of floats for each
   entry. */
enum { STORAGE_LINES = 7, FACE_RAMPS = 4 };

/* The entries of a face. The first three count from the mean of its two cells' bottoms. */
enum {
    FACE_BED,        /* the mean bottom */
    FACE_OPEN_LEVEL, /* above which it is no shore */
    FACE_SILL,
    FACE_HALF_STEP, /* between the pixels on its two sides, where it is low */
    FACE_HEIGHT,    /* over the sill, of each ramp but the first */
    FACE_SHARE = FACE_HEIGHT + FACE_RAMPS - 1, /* of its width, for each ramp */
    FACE_ENTRIES = FACE_SHARE + FACE_RAMPS
};

/* Those of a cell. On each straight line of its storage some pixels are wet. The line's foot is
   their mean height over the cell's, and its dry ratio the number of the others over theirs. A
   ramp's smoothness is its share over its Manning's n, and is there only if the pixels have their
   own. */
enum {
    TABLE_FOOT,
    TABLE_DRY_RATIO = TABLE_FOOT + STORAGE_LINES,
    TABLE_FULL_DEPTH = TABLE_DRY_RATIO + STORAGE_LINES, /* from which the cell is surely all wet */
    TABLE_FACE,                                         /* its low one on each axis */
    TABLE_SMOOTHNESS = TABLE_FACE + AXES * FACE_ENTRIES,
    TABLE_ENTRIES = TABLE_SMOOTHNESS + AXES * FACE_RAMPS
};

/* Each input of each term of a case has a slot. Its pace says how it varies in time. */
enum { MAX_SLOTS = 192 };
enum {
    PACE_ABSENT,
    PACE_STEADY,
    PACE_SCALED,   /* a steady pattern times a series */
    PACE_RECORDED, /* linear between two records */
    PACE_LIVE,     /* sampled by the host for each step */
    PACE_FORMULA   /* evaluated by the step */
};

/* What a formula on the device may read of a cell: see formulas/variables.cl. */
enum {
    STATE_H,
    STATE_SURFACE,
    STATE_THETA,
    STATE_U,
    STATE_V,
    STATE_VORTICITY,
    STATE_DIVERGENCE,
    STATE_STRAIN,
    STATE_CELL_SIZE,
    STATE_TIME,
    STATE_TRACER
};

/* The values that a formula may take. */
enum { ANY_SIGN, ZERO_OR_ABOVE, ABOVE_ZERO };

/* A formula's fault is one of these plus its number. */
enum { MAX_FORMULAS = 256, MAX_PARAMETERS = 512 };
enum {
    FAULT_TOO_FAST = MAX_FORMULAS,
    FAULT_NEGATIVE = 2 * MAX_FORMULAS,
    FAULT_NOT_FINITE = 3 * MAX_FORMULAS
};

/* A slot's numbers. The value is a parameter, a series, or the weight of the later record. A field
   that is the same everywhere is stored as one row. */
enum { SLOT_VALUE, SLOT_ONE_ROW, SLOT_NUMBERS };

/* A source's numbers: how fast it raises the water, and its theta, or 0 for the cell's. */
enum { MAX_SOURCES = 200, MAX_LINK_SERIES = 2000 };
enum { SOURCE_RISE, SOURCE_THETA, SOURCE_NUMBERS };

/* What a segment of a side may prescribe. The value is a water level or a discharge. */
enum { MAX_SEGMENTS = 32 };
enum { SIDE_VALUE, SIDE_THETA, SIDE_FLOW, SIDE_INPUTS = SIDE_FLOW + AXES };

/* A segment's numbers. */
enum {
    SEGMENT_INPUT, /* for each input: a series, or the weight of the later record */
    SEGMENT_PACE = SEGMENT_INPUT + SIDE_INPUTS,
    SEGMENT_KIND = SEGMENT_PACE + SIDE_INPUTS,
    SEGMENT_SIDE,
    SEGMENT_ROW, /* its first row in the tables along the sides */
    SEGMENT_LINES,
    SEGMENT_INV_SIZE,           /* of the cells, across the side */
    SEGMENT_REST,               /* the initial water level there */
    SEGMENT_FLOOR,              /* the series' value below which no water enters */
    SEGMENT_MOST,               /* a field's greatest depth or discharge in the coming records */
    SEGMENT_BREADTH,            /* over which a total discharge spreads; else 1 */
    SEGMENT_CHANNEL,            /* of a total discharge: its lowest line */
    SEGMENT_SLOPE,              /* of an outflow; 0 for a free fall */
    SEGMENT_INVERTED_BAROMETER, /* 1 if its surface already follows the inverted barometer */
    SEGMENT_WEIGHED,            /* 1 if its theta already has the tracers' weights */
    SEGMENT_RATING,             /* where its curve lies, after the rows of the sections */
    SEGMENT_RATING_POINTS,
    SEGMENT_NUMBERS
};

/* The two tables along the sides, which have a row for each line of cells that ends there. The
   first holds what is prescribed, and the second a river's cross-section. */
enum {
    LINE_SEGMENT, /* counted from 1; 0 for a wall */
    LINE_NORTH,
    LINE_EARLIER = LINE_NORTH + AXES, /* for each input that is a field */
    LINE_RISE = LINE_EARLIER + SIDE_INPUTS,
    LINE_SLOTS = LINE_RISE + SIDE_INPUTS
};
enum {
    SECTION_DEPTH,
    SECTION_BED,
    SECTION_WIDTH,
    SECTION_WET_SHARE, /* of the line's whole width */
    SECTION_ROUGHNESS,
    SECTION_OUTWARD_SPEED,
    SECTION_POOL,       /* the first line of its pool */
    SECTION_POOL_DEPTH, /* in that line: the depth at the pool's mean level */
    SECTION_DISCHARGE,
    SECTION_SLOTS
};

/* By axis: a block's first cell, the cells of the whole grid, and 1 if that is periodic. */
enum {
    BLOCK_FIRST,
    BLOCK_GRID = BLOCK_FIRST + AXES,
    BLOCK_WRAPS = BLOCK_GRID + AXES,
    BLOCK_NUMBERS = BLOCK_WRAPS + AXES
};

/* The maps: fields that a run accumulates as it goes. */
enum {
    MAP_SURFACE,
    MAP_SPEED,
    MAP_ARRIVAL,
    MAP_FIRST_SURFACE,
    MAP_SOURCE_HEAT, /* all the h theta that sources have added to the cell */
    MAP_SOURCE_WATER,
    MAP_SOURCE_TRACER,
    MAP_OWN = MAP_SOURCE_TRACER + MAX_TRACERS,
    MAP_FIELDS = MAP_OWN + MAX_OWN_MAPS
};

/* The numbers of a case. They are data, so a new case needs no new kernel. */
enum {
    NUMBER_GRAVITY,
    NUMBER_DATUM,
    NUMBER_DRY_DEPTH,
    NUMBER_WET_DEPTH, /* what maps and gauges count as water */
    NUMBER_ALPHA,
    NUMBER_BETA,
    NUMBER_GAMMA,
    NUMBER_CFL,
    NUMBER_FIXED_DT,
    NUMBER_LEAST_DT, /* below it the step has collapsed */
    NUMBER_ARRIVAL_HEIGHT,
    NUMBER_INV_SIZE, /* by axis, on a uniform grid */
    NUMBERS_OF_STEP = NUMBER_INV_SIZE + AXES,
    NUMBER_HOTTEST = NUMBERS_OF_STEP, /* the greatest initial theta on the sides */
    NUMBER_INVERTED_BAROMETER, /* 1 if the initial surface already follows the inverted barometer */
    NUMBER_SLIP,               /* 1 if walls let the flow slip, and -1 if they hold it */
    NUMBER_WETTING,            /* how rain and sources limit the step: see clock/inflow.cl */
    NUMBER_STEADY_WETTING,     /* the same for rain that has no curve */
    NUMBER_SEGMENTS,
    NUMBER_MAX_DT,
    NUMBER_LEAST_THETA, /* to which heating and tendencies may take it */
    NUMBER_MOST_THETA,
    NUMBER_FADE_DEPTH, /* of films, whose formulas do not shorten the step */
    NUMBER_MOST_HASTE, /* above which a formula is too fast */
    NUMBER_ORIGIN,     /* by scalar: the value from which what crosses a nest's edge counts */
    NUMBER_WEIGHT = NUMBER_ORIGIN + 1 + MAX_TRACERS,   /* by tracer: theta for each unit */
    NUMBER_WEIGHTLESS = NUMBER_WEIGHT + MAX_TRACERS,   /* and the value that adds none */
    NUMBER_MAP_SIGN = NUMBER_WEIGHTLESS + MAX_TRACERS, /* 1, -1 or 0: a maximum, minimum or sum */
    NUMBER_BLOCK = NUMBER_MAP_SIGN + MAX_OWN_MAPS,
    NUMBER_SEGMENT = NUMBER_BLOCK + BLOCK_NUMBERS,
    NUMBER_SLOT = NUMBER_SEGMENT + SEGMENT_NUMBERS * MAX_SEGMENTS,
    NUMBER_SOURCE = NUMBER_SLOT + SLOT_NUMBERS * MAX_SLOTS,
    NUMBER_PARAMETER = NUMBER_SOURCE + SOURCE_NUMBERS * MAX_SOURCES, /* of formulas */
    NUMBER_ENTERING = NUMBER_PARAMETER + MAX_PARAMETERS,             /* by inlet: its tracers */
    INLETS = MAX_SEGMENTS + MAX_SOURCES,                             /* in that order */
    NUMBERS = NUMBER_ENTERING + INLETS * MAX_TRACERS + MAX_LINK_SERIES
};

/* The links' series come last. Only the clock sets them. */
#define NUMBER_LINK_SERIES_WITH(tracers) (NUMBER_ENTERING + INLETS * (tracers))
#define NUMBER_LINK_SERIES NUMBER_LINK_SERIES_WITH(TRACERS)

/* Rows of an axis's metrics. Entry i is of cell i, or of its low face. */
enum {
    METRIC_INV_SIZE,  /* 1 / the cell's width */
    METRIC_INV_GAP,   /* 1 / the distance between the centres beside the face */
    METRIC_LOW_SHARE, /* the share of the face's dual cell that lies in the lower cell */
    METRIC_LOW_WIDTH, /* the same by widths, in place of areas */
    METRIC_INWARD,    /* 1 or -1 where a low or high side prescribes the face's velocity, else 0 */
    METRIC_WALL,      /* 1 where the face is a wall, else 0 */
    METRIC_MIRROR,    /* -1 where the cell is a mirror image behind a wall, else 1 */
    /* The sphere's, along y. The widths above are then those at the equator. On the plane these
       are 1, and the last is 0. */
    METRIC_COSINE, /* of the latitude, as a mean over the cell */
    METRIC_FACE_COSINE,
    METRIC_SECANT,      /* 1 / the first */
    METRIC_DUAL_SECANT, /* the same for the face's dual cell */
    METRIC_CURVATURE,   /* tan(latitude) / radius */
    METRICS
};

/* A row has this many entries more than the block has cells, and ROW_PADDING of them come first. */
enum { METRIC_MARGINS = 3 * ROW_PADDING };

/* The clock. A time is a pair, a value and its rounding error, so that a long run keeps its time in
   single precision. */
enum {
    CLOCK_TIME,
    CLOCK_TARGET = CLOCK_TIME + 2,  /* the step is cut to land here */
    CLOCK_PAUSE = CLOCK_TARGET + 2, /* stepping stops on reaching this, with no cut */
    CLOCK_PHASE,
    CLOCK_DT,
    CLOCK_RATE,          /* the scheme allows a step of cfl / rate; infinite after a breakdown */
    CLOCK_INFLOW_RATE,   /* of water about to enter, which no cell knows of yet */
    CLOCK_STEPS,         /* taken in this batch */
    CLOCK_EARLIER_STEPS, /* before this batch, modulo DITHER_PERIOD */
    CLOCK_STOP,          /* why no further step can be taken */
    CLOCK_SLOTS
};

enum { DITHER_PERIOD = 1 << 20 };

/* Why the clock has stopped. It needs forcing when the next step lies beyond the curves or records
   that the device holds. */
enum { STOP_NONE, STOP_ARRIVED, STOP_PAUSED, STOP_BROKEN, STOP_NEEDS_FORCING };

/* The header of a curve, which is a piecewise polynomial in time: see clock/curves.cl. */
enum {
    CURVE_READING,
    CURVE_NUMBER, /* the index of the number that it sets */
    CURVE_FIRST,  /* where its pieces lie in the table */
    CURVE_COUNT,
    CURVE_CURSOR,    /* the piece last looked at */
    CURVE_SPAN,      /* the most pieces in one step */
    CURVE_SAMPLING,  /* for a formula, the interval at which inflow is sampled ahead */
    CURVE_HELD,      /* the piece whose records are on the device */
    CURVE_WANTED,    /* the one that the next step needs */
    CURVE_IS_INFLOW, /* 1 if water enters by it */
    CURVE_WETTING,   /* what a unit of its value adds to NUMBER_WETTING */
    CURVE_SLOTS
};

enum {
    READ_NEVER,
    READ_START,
    READ_MIDDLE,
    READ_MEAN,
    READ_RECORDS,
    READ_RECORDS_AT_START,
    READ_INTERVALS
};
enum { PIECES_IN_A_STEP = 1024, PIECE_TERMS = 8 };
enum {
    PIECE_START,
    PIECE_INV_HALF = PIECE_START + 2, /* 2 / its length */
    PIECE_TERM,
    PIECE_SLOTS = PIECE_TERM + PIECE_TERMS
};

enum {
    PHASE_IDLE, /* the step's kernels do nothing */
    PHASE_STEPPING,
    PHASE_LANDING,  /* the step ends on the target */
    PHASE_MEASURING /* dt is 0: only the rate is wanted, and each cell's replaces its mass */
};

/* A tick ends the step under way. It may also choose the next step, only sample the gauges, or
   hand a nest back to its parent. */
enum { TICK_STOP, TICK_GO_ON, TICK_SAMPLE, TICK_CLOSE };

/* The most work-items that share a tick, and the lines whose ends one work-group fills. */
enum { MOST_PARTS = 256, LINES_IN_A_GROUP = 64 };

/* Maxima over a tile, and then over the grid, from which the clock forms the rate of the CFL
   condition. */
enum {
    LIMIT_RATE,
    LIMIT_SQUARE,         /* a squared rate */
    LIMIT_THERMAL_SQUARE, /* a squared rate, once multiplied by 1 + LIMIT_THETA */
    LIMIT_THETA,
    LIMITS,
    /* For muscl: 1 + a cell, row by row in the tile, where a bound on theta has ever acted. */
    LIMIT_BOUNDED = LIMIT_SQUARE,
    /* And a formula's fault in the last step, with such a cell. */
    LIMIT_FAULT,
    LIMIT_FAULTY_CELL
};

enum {
    SIDE_NEIGHBOUR = -1, /* another process owns the cells beyond */
    SIDE_WALL,
    SIDE_PERIODIC,
    SIDE_OPEN,
    SIDE_SEGMENTED = SIDE_OPEN, /* said of a whole side: it has segments, of any of these kinds */
    SIDE_LEVEL,
    SIDE_WAVE,
    SIDE_DISCHARGE,
    SIDE_OUTFLOW,
    SIDE_TOTAL, /* a discharge that is shared over its segment */
    SIDE_NEST   /* said of a whole side: it is a nest's edge, and the parent lies beyond */
};

/* The exterior state of an open boundary: what each line of cells that ends there remembers of its
   initial state. */
enum {
    OUTSIDE_SURFACE,
    OUTSIDE_DEPTH,
    OUTSIDE_THETA,
    OUTSIDE_FLOW,
    OUTSIDE_CORIOLIS,
    OUTSIDE_AIR_HEAD, /* of the air pressure under which that surface stands */
    OUTSIDE_ALONG,    /* the velocity along the side, on the line's low face */
    OUTSIDE_CROSSING, /* not initial: the outward velocity on the side, in each of the two states */
    OUTSIDE_TRACER = OUTSIDE_CROSSING + 2
};
#define OUTSIDE_SLOTS_WITH(tracers) (OUTSIDE_TRACER + (tracers))
#define OUTSIDE_SLOTS OUTSIDE_SLOTS_WITH(TRACERS)

/* The budget at the boundary: what has come in through one end of a line, per unit of its width at
   the equator. Each is a pair, like a time. */
enum { BUDGET_MASS, BUDGET_SCALAR = BUDGET_MASS + 2 };
#define BUDGET_SLOTS_WITH(tracers) (BUDGET_SCALAR + 2 * (1 + (tracers)))
#define BUDGET_SLOTS BUDGET_SLOTS_WITH(TRACERS)

/* The rows of a plane that no other column reads: see shape/planes.cl. */
#define MOVABLE_ROWS(newest, oldest, from, to) \
    ((oldest) - (newest) + 1 - ((from) > (to) ? 0 : (to) - (from) + 1))

/* A tile's activity, in tables with an int for each tile: whether it must wake, how it lies to
 * other levels, and what the last even and odd steps did to it. See shape/sleep.cl. */
enum { ACTIVITY_WAKE, ACTIVITY_BORDER, ACTIVITY_WORK, ACTIVITY_ENTRIES = ACTIVITY_WORK + 2 };

enum { TILE_APART, TILE_BORDERS, TILE_COVERED };

/* What each row of a tile remembers in the CPU shape: see muscl/skip/cpu_rows.cl. */
enum {
    ROW_PART, /* the first and the end of what was stepped, in even steps and then in odd ones */
    ROW_AGE = ROW_PART + 4,
    ROW_STILL_RATE,
    ROW_NOTES
};

/* Inner tiles read no halo, so they can run while the halo is on its way. One tile alone is
   TILES_ONE plus its number. */
enum { TILES_ALL, TILES_INNER, TILES_OUTER, TILES_ONE };

/* Where a levee parts a gauge from its cell, the owner is so many cells away, and the crest so high
   over the lowest pixel of the gauge's own. */
enum {
    PROBE_CELL,
    PROBE_WEIGHT = PROBE_CELL + AXES,
    PROBE_OWNER = PROBE_WEIGHT + AXES,
    PROBE_CREST = PROBE_OWNER + AXES,
    PROBE_SLOTS
};
enum {
    SAMPLE_TIME,
    SAMPLE_H = SAMPLE_TIME + 2,
    SAMPLE_SURFACE,
    SAMPLE_U,
    SAMPLE_V,
    SAMPLE_THETA,
    SAMPLE_TRACER
};
#define SAMPLE_SLOTS_WITH(tracers) (SAMPLE_TRACER + (tracers))
#define SAMPLE_SLOTS SAMPLE_SLOTS_WITH(TRACERS)

#endif
