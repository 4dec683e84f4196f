/* The tables of links, and of the flows that a run records. Both C and OpenCL C read this file.
   docs/schemes.md has the method. */
#ifndef RIPA_LINKS_LAYOUT_H
#define RIPA_LINKS_LAYOUT_H

enum { FROM, TO, ENDS };

enum { LAW_GIVEN, LAW_FORMULA, LAW_WEIR, LAW_BOX, LAW_PIPE };

/* What describes a weir or a culvert. */
enum {
    SIZE_SPAN,
    SIZE_RISE,
    SIZE_SILL, /* by end: the crest or the invert; NaN for the ground there */
    SIZE_COEFFICIENT = SIZE_SILL + ENDS,
    SIZE_LENGTH,
    SIZE_MANNING,
    SIZE_ENTRY_LOSS,
    SIZE_EXIT_LOSS,
    SIZE_BARRELS,
    SIZE_ONE_WAY,
    SIZES
};

/* What may be a series: the discharge, what theta gains, and each tracer's new value or NaN. */
enum { GIVEN_DISCHARGE, GIVEN_WARMING, GIVEN_TRACER };

/* An end. Its cells are rows of its link's home: see MOUTH_H. */
enum {
    END_LEVEL,
    END_FIRST,
    END_CELLS,
    END_INV_SIZE,
    END_RATE, /* of the waves in the water just delivered, for a level that has yet to step */
    END_SLOTS
};

/* All levels share one table of links. A link acts at each step of its home, the finest level that
   holds both ends. */
enum {
    LINK_LAW,
    LINK_HOME,
    LINK_INV_SPAN, /* 1/dx^2 + 1/dy^2, on its home */
    LINK_CODE,     /* of a formula: its first instruction, and their count */
    LINK_CODE_LENGTH,
    LINK_SIZE,
    LINK_END = LINK_SIZE + SIZES,
    LINK_MOVED = LINK_END + ENDS * END_SLOTS, /* the volume in this step; NaN for a fault */
    LINK_STRETCH,                             /* its usual step over this one */
    LINK_KEPT,                                /* what outlasts a step, and is in a checkpoint: */
    LINK_RATE = LINK_KEPT,                    /* that it asks of its home's next step */
    LINK_LAST_DT,
    LINK_RUNNING,
    LINK_GROSS, /* all that it has moved, either way */
    LINK_ASKED, /* and that its given discharge has asked for */
    LINK_ADDED  /* by scalar, as pairs: all that it has added to the water on the way */
};

/* Then come the scalars of the water that it delivers, and for each input a number and its place
   among the series, or -1. */
#define LINK_SCALAR_WITH(tracers) (LINK_ADDED + 2 * (1 + (tracers)))
#define LINK_INPUT_WITH(tracers) (LINK_SCALAR_WITH(tracers) + 1 + (tracers))
#define LINK_SLOTS_WITH(tracers) (LINK_INPUT_WITH(tracers) + 2 * (GIVEN_TRACER + (tracers)))
#define LINK_SLOTS LINK_SLOTS_WITH(TRACERS)

/* A cell of an end. Ends that meet in a cell each have an equal part of its area. */
enum {
    MOUTH_H,
    MOUTH_LEVEL,
    MOUTH_WET_SHARE,
    MOUTH_GROUND, /* its lowest pixel */
    MOUTH_AREA,
    MOUTH_GAIN, /* the volume that the link gives it */
    MOUTH_SCALAR
};
#define MOUTH_SLOTS_WITH(tracers) (MOUTH_SCALAR + 1 + (tracers))
#define MOUTH_SLOTS MOUTH_SLOTS_WITH(TRACERS)

/* A level lists the cells that links touch, in ints. A cell may only hold a face of another's.
   After them come its rows among the mouths, each with its link. */
enum {
    TOUCH_CELL, /* by axis, in the whole grid */
    TOUCH_FIRST = TOUCH_CELL + AXES,
    TOUCH_ROWS,
    TOUCH_MARK,   /* its entry among the level's narrow mouths, or -1 */
    TOUCH_BEFORE, /* by axis: the entry of the cell before it, or -1 */
    TOUCH_SLOTS = TOUCH_BEFORE + AXES
};

/* A narrow mouth's depth is a sawtooth in time. These take it to its mean, for the gauges: from
   what the link has just left, and from what a step has. */
enum { SHIFT_AFTER_LINK, SHIFT_AFTER_STEP, SHIFTS };

/* A formula is a list of instructions for a stack: an operation, and a number. A name's number is
   one of these. */
enum { NAME_TIME, NAME_LEVEL_FROM, NAME_LEVEL_TO, NAME_RUNNING, LINK_NAMES };
enum { PUSH_NUMBER, PUSH_NAME, LINK_STACK = 32 };

/* The flows are the sections, and then the links. Each step logs the volume of each. */
enum { LOG_TIME, LOG_DT = LOG_TIME + 2, LOG_VOLUME };

#endif
