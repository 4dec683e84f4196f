/* The tables by which a nest and its parent exchange water. Both C and OpenCL C read this file.
   docs/schemes.md has the method. The ring is the parent's cells just outside the nest. */
#ifndef RIPA_NEST_LAYOUT_H
#define RIPA_NEST_LAYOUT_H

/* A level's field `cover` tells whose each cell is. A cell of a ring holds -1 less its entry in the
   level's crossings, and a ghost on the level's own edge holds COVER_EDGE plus its entry. */
enum { COVER_NONE, COVER_NEST, COVER_GHOST, COVER_EDGE };

/* What a step notes at an edge. A level has an entry for each line of its cells that ends on its
   own edge, and then one for each cell of its nests' rings. */
enum {
    CROSSING_MASS,     /* dt times the flux into the coarser cell */
    CROSSING_FLOW,     /* of a line: the new velocity on the edge */
    CROSSING_LEVEL,    /* and the new level that the step took its ghost to have */
    CROSSING_RESPONSE, /* by side of the level's own cell: see `response` in muscl/nests.cl */
    CROSSING_SCALAR = CROSSING_RESPONSE + SIDES /* like the first, for h (q - NUMBER_ORIGIN) */
};
#define CROSSING_SLOTS_WITH(tracers) (CROSSING_SCALAR + 1 + (tracers))
#define CROSSING_SLOTS CROSSING_SLOTS_WITH(TRACERS)

/* What the ring offers a line for one step, and what else the line keeps. */
enum {
    OFFER_DEPTH,    /* the most that it gives */
    OFFER_AIR_HEAD, /* over the ghost */
    OFFER_FLOW,     /* on the edge, before the step */
    OFFER_BLOCKED,  /* the share of the ring's depth that subgrid terrain keeps from the ghost */
    OFFER_CREST,    /* that the ring's water must top, over its lowest pixel; the host sets it */
    OFFER_SCALAR    /* theta and the tracers of what it gives */
};
#define OFFER_SLOTS_WITH(tracers) (OFFER_SCALAR + 1 + (tracers))
#define OFFER_SLOTS OFFER_SLOTS_WITH(TRACERS)

/* The family table has a row for each level, in which the device keeps the nests' schedule. */
enum {
    NEST_STEPS,            /* that it takes to one of its parent's */
    NEST_SLACK,            /* the parent's steps for which fewer would have done */
    NEST_MOVING,           /* 0 while it lies still, and takes no steps */
    NEST_RATE,             /* that it asks of its parent */
    NEST_KEPT,             /* those so far outlast a step of the base, and so are in a checkpoint */
    NEST_OPEN = NEST_KEPT, /* 1 while it has yet to catch up with its parent */
    NEST_DUE,              /* the steps that this takes, or -1 before the first */
    NEST_CLOSING,          /* 1 if it has just caught up */
    NEST_TARGET,           /* the parent's new time, as a pair */
    NEST_SPAN = NEST_TARGET + 2,
    NEST_RING_RATE, /* of the water outside, on the nest's cells */
    NEST_PARENT,    /* from here on nothing changes */
    NEST_MAY_REST,
    NEST_WAKE_HEIGHT,
    NEST_FIRST, /* by axis, in the parent's cells */
    NEST_CELLS = NEST_FIRST + AXES,
    NEST_RATIO = NEST_CELLS + AXES,
    NEST_WRAPS = NEST_RATIO + AXES, /* 1 if it spans a periodic axis */
    NEST_RING = NEST_WRAPS + AXES,  /* the first cell of the ring on each side, and their count */
    NEST_SLOTS = NEST_RING + SIDES + 1,

    /* The base's row holds only these. */
    FAMILY_HALTED = 0, /* 1 once the host's launches no longer fit the schedule */
    FAMILY_LEVELS
};

/* A cell of the parent. Its velocities are on the face away from the nest, and on the two along
   the edge. */
enum { OUTER_H, OUTER_LEVEL, OUTER_ACROSS, OUTER_ALONG, OUTER_SLOTS = OUTER_ALONG + 2 };

/* A cell of the ring. Gains are of depth. */
enum {
    RING_OLD, /* itself, before and after the parent's step; then the cell beyond it */
    RING_NEW = RING_OLD + OUTER_SLOTS,
    RING_NEXT_OLD = RING_NEW + OUTER_SLOTS,
    RING_NEXT_NEW = RING_NEXT_OLD + OUTER_SLOTS,
    RING_EDGE_GAIN = RING_NEXT_NEW + OUTER_SLOTS, /* that the parent's step took from the nest */
    RING_OTHER_GAIN,
    RING_KEPT, /* its new depth without the first of those */
    RING_AIR_HEAD,
    RING_LOWEST, /* pixel of subgrid terrain; else NO_PIXELS */
    RING_WIDTH,  /* along the edge */
    RING_AREA,
    RING_PER_FLUX, /* turns CROSSING_MASS into a gain */
    RING_RESPONSE,
    RING_FOOT = RING_RESPONSE + SIDES, /* its storage: see TABLE_FOOT */
    RING_DRY_RATIO = RING_FOOT + STORAGE_LINES,

    /* The nest keeps the rest. */
    RING_TILT = RING_DRY_RATIO + STORAGE_LINES, /* the weights of its two neighbours in a slope */
    RING_EARLIER_FLOW = RING_TILT + 2,          /* the mean on the edge, at the parent's old time */
    RING_IS_SHEET,                              /* 1 where thin water runs down along the edge */
    RING_GAIN,                                  /* from the nest, so far */
    RING_TRIAL_GAIN,                            /* the same, before neighbours share it */
    RING_MOMENT, /* of the last step's gain along the edge, as a volume */
    RING_NOW,    /* its depth and level at the nest's time */
    RING_SCALAR = RING_NOW + OUTER_ACROSS
};

/* What follows for theta, less the tracers' weights, and for each tracer. */
enum {
    SCALAR_OLD,
    SCALAR_NEW,
    SCALAR_NEXT_OLD,
    SCALAR_NEXT_NEW,
    SCALAR_KEPT,  /* in the water of RING_KEPT */
    SCALAR_STRAY, /* how far a source has put that beyond the range: see bounded_mix */
    SCALAR_LEAST, /* around the cell */
    SCALAR_MOST,
    SCALAR_TO_EDGE, /* the limited rise from its centre */
    SCALAR_MIXED,   /* of RING_KEPT with RING_GAIN */
    SCALAR_TRIAL,   /* and with RING_TRIAL_GAIN */
    SCALAR_NOW,
    SCALAR_SLOTS
};
#define RING_SLOTS_WITH(tracers) (RING_SCALAR + (1 + (tracers)) * SCALAR_SLOTS)
#define RING_SLOTS RING_SLOTS_WITH(TRACERS)

#define NO_PIXELS (-0x1p100f)

/* The water over a cell of the parent. */
enum {
    WATER_DEPTH,    /* 0 if all is dry */
    WATER_LEVEL,    /* of the wet cells */
    WATER_IS_LEVEL, /* 1 if that level stands for all of them */
    WATER_SLOTS
};

/* A nest's means over each cell of its parent, with the velocities on that cell's low faces. After
   those come the edge's means beside each cell of the ring, and then one number that is not 0 if
   any water moves. */
enum {
    EDGE_FLOW,
    EDGE_BLOCKED_FLOW, /* the part of that which the ring's whole depth does not have */
    EDGE_OPENNESS,     /* the share of the speeds that it has */
    EDGE_SLOTS
};
enum {
    MEAN_WATER,
    MEAN_HIGHEST = MEAN_WATER + WATER_SLOTS, /* the same for each cell's highest water */
    MEAN_THETA = MEAN_HIGHEST + WATER_SLOTS,
    MEAN_FLOW,
    MEAN_BOTTOM = MEAN_FLOW + AXES,
    MEAN_LOWEST, /* of its cells or pixels */
    MEAN_FASTEST,
    MEAN_EARLIEST,
    MEAN_TRACER /* and then the case's own maps */
};
#define MEAN_SLOTS_WITH(tracers, maps) (MEAN_TRACER + (tracers) + (maps))
#define MEAN_SLOTS MEAN_SLOTS_WITH(TRACERS, OWN_MAPS)

/* When the kernels of this folder run. All but the first are for levels that stand at one time. */
enum {
    IN_STEP,
    AT_OUTSET, /* the parent also takes the nest's mean bottom */
    AT_RECORD, /* and here its maps */
    AT_RESTART
};

#endif
