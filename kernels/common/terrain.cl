/* Subgrid terrain: how a cell's storage and a face's cross-section grow with
   the level. Only this file knows the tables, which host/subgrid makes. Without SUBGRID its answers
   are those of an even bottom, and cost nothing. */

#define ENTRIES_IN_USE (ROUGH_PIXELS ? TABLE_ENTRIES : TABLE_SMOOTHNESS)

/* The entries of one cell. */
typedef struct {
    global const float *first;
    long pitch;
} cell_table;

/* `row` and `column` count as in a field, ghosts and padding included. */
INLINE cell_table table_in(global const float *tables, long pitch, long row, long column)
{
    return (cell_table){tables + row * ENTRIES_IN_USE * pitch + column, pitch};
}

INLINE vfloat read_entry(cell_table t, int which)
{
    return LOAD_FLOATS(t.first + which * (int)t.pitch);
}

/* Of the cell's lowest pixel, over its mean bottom. */
INLINE vreal lowest_height(cell_table t)
{
    return SUBGRID ? widen(read_entry(t, TABLE_FOOT)) : 0;
}

/* The water that stands in a cell. */
typedef struct {
    vreal level;
    vreal deepest; /* over its lowest pixel */
    vreal share;   /* of its area that is wet; of a dry cell, that would be wet first */
} pond;

/* The storage is convex, so the level is the least that any of its lines gives. The last line, of a
   cell that is all wet, gives the surface as it is stored. A level that rounding alone keeps from
   the datum is put there, so that a sea at rest stays still along its coasts too. */
INLINE pond pond_of(cell_table t, column stored)
{
    if (!SUBGRID || !any_lane(stored.h < widen(read_entry(t, TABLE_FULL_DEPTH)))) {
        return (pond){stored.surface, stored.h - lowest_height(t), 1};
    }
    vreal drop = 0;
    vreal dry_ratio = 0;
#pragma unroll
    for (int line = 0; line < STORAGE_LINES; line++) {
        const vreal ratio = widen(read_entry(t, TABLE_DRY_RATIO + line));
        const vreal own = widen(read_entry(t, TABLE_FOOT + line)) + stored.h * ratio;
        dry_ratio = own < drop ? ratio : dry_ratio;
        drop = lesser(own, drop);
    }
    const vreal level = stored.surface + drop;
    const vreal rounding = 4 * EPSILON * (stored.h * (1 + dry_ratio) - drop);
    return (pond){(drop < 0) & (fabs(level) < rounding) ? 0 : level,
                  stored.h + (drop - lowest_height(t)), QUOTIENT(1, 1 + dry_ratio)};
}

/* The cell's water as the flow feels it: with its level for a surface. */
INLINE column levelled(cell_table t, column stored)
{
    return (column){stored.h, pond_of(t, stored).level, stored.theta};
}

/* The storage's tangent at some level: that of a channel with upright banks. */
typedef struct {
    vreal foot; /* its bed, over the cell's mean bottom */
    vreal share;
} trough;

/* `height` counts from the cell's mean bottom. */
INLINE trough storage_tangent(cell_table t, vreal height)
{
    trough found = {0, 1};
#pragma unroll
    for (int line = 0; SUBGRID && line < STORAGE_LINES; line++) {
        const vreal foot = widen(read_entry(t, TABLE_FOOT + line));
        const vreal share = 1 / (1 + widen(read_entry(t, TABLE_DRY_RATIO + line)));
        const vmask holds_more = share * (height - foot) > found.share * (height - found.foot);
        found = (trough){holds_more ? foot : found.foot, holds_more ? share : found.share};
    }
    return found;
}

/* The depth that a cell gains as its level rises by `rise`. */
INLINE vreal storage_gain(cell_table t, column stored, vreal rise)
{
    if (!SUBGRID) {
        return rise;
    }
    const vreal height = stored.h + (pond_of(t, stored).level - stored.surface) + rise;
    const trough there = storage_tangent(t, height);
    return (rise == 0) | ((there.share == 1) & (height == stored.h + rise))
               ? rise
               : greater(there.share * (height - there.foot), 0) - stored.h;
}

/* `which` is FACE_BED or the like. */
INLINE vreal face_entry(cell_table t, int axis, int which)
{
    return SUBGRID ? widen(read_entry(t, TABLE_FACE + axis * FACE_ENTRIES + which)) : 0;
}

/* FACE_OPEN_LEVEL, of the first lane alone. */
INLINE real open_height(cell_table t, int axis)
{
    return SUBGRID ? t.first[(TABLE_FACE + axis * FACE_ENTRIES + FACE_OPEN_LEVEL) * t.pitch] : 0;
}

/* The depth on a ramp of the cell's low face, given that over its sill. */
INLINE vfloat ramp_depth(cell_table t, int axis, int ramp, vfloat over)
{
    const vfloat depth =
        ramp == 0 ? over
                  : over - read_entry(t, TABLE_FACE + axis * FACE_ENTRIES + FACE_HEIGHT + ramp - 1);
    return depth > 0 ? depth : 0;
}

INLINE vfloat ramp_share(cell_table t, int axis, int ramp)
{
    return read_entry(t, TABLE_FACE + axis * FACE_ENTRIES + FACE_SHARE + ramp);
}

/* Whether the face's section reaches beyond its own width, to a levee in the next cells. */
INLINE vmask is_widened(cell_table t, int axis)
{
    vfloat sum = 0;
#pragma unroll
    for (int ramp = 0; ramp < FACE_RAMPS; ramp++) {
        sum += ramp_share(t, axis, ramp);
    }
    return widen(sum) > 1.001f;
}

/* The water on a face, per unit of its whole width. With d the depth on each ramp: */
typedef struct {
    vreal area;   /* A, the mean of d */
    vreal moment; /* the mean of d^2, which the pressure has */
    wetted_bed bed;
} cross_section;

/* The hydraulic radius follows from the conveyance K, the mean of d^(5/3) / n: R^(2/3) = n K / A.
   Where the pixels each have their own n, R is taken as 1 and n makes up for it. */
INLINE cross_section section_at(cell_table t, int axis, vreal depth_over_sill)
{
    const float thinnest = 0x1p-40f; /* keeps the powers in range */
    const vfloat over = narrow(depth_over_sill);
    vfloat area = 0;
    vfloat moment = 0;
    vfloat breadth = 0;
    vfloat conveyance = 0;
#pragma unroll
    for (int ramp = 0; ramp < FACE_RAMPS; ramp++) {
        const vfloat d = ramp_depth(t, axis, ramp, over);
        const vfloat share = ramp_share(t, axis, ramp);
        const vfloat smoothness =
            ROUGH_PIXELS ? read_entry(t, TABLE_SMOOTHNESS + axis * FACE_RAMPS + ramp) : share;
        area += share * d;
        moment += share * d * d;
        breadth += d > 0 ? share : 0;
        conveyance += smoothness * (d * pow_minus_4_3(d + thinnest)) * (d * d);
    }
    const float halving = 0.39685026f; /* 2^(-4/3) */
    const vfloat resistance = over > thinnest ? area / conveyance : 0;
    const vfloat depth = over > thinnest ? area / breadth : 1;
    const wetted_bed bed = {
        widen(2 * depth), widen(ROUGH_PIXELS ? (vfloat)halving : halving * resistance * resistance),
        ROUGH_PIXELS ? widen(2 * resistance) : 0};
    return (cross_section){widen(area), widen(moment), bed};
}

/* In open water the depth varies too little across a face to matter for its friction. */
INLINE wetted_bed deep_bed(cell_table t, int axis, vreal depth_sum)
{
    wetted_bed bed = even_bed(depth_sum);
    vfloat smoothness = 0;
#pragma unroll
    for (int ramp = 0; ROUGH_PIXELS && ramp < FACE_RAMPS; ramp++) {
        smoothness += read_entry(t, TABLE_SMOOTHNESS + axis * FACE_RAMPS + ramp);
    }
    bed.roughness_sum = ROUGH_PIXELS ? widen(2 / smoothness) : 0;
    return bed;
}

/* The mean of d^(3/2) for a total head over the sill. A broad-crested weir passes that times
   (8 g theta / 27)^(1/2). */
INLINE vreal weir_section(cell_table t, int axis, vreal head)
{
    vfloat sum = 0;
    /* Unrolled, it would take 50 more of NVIDIA's registers. */
#pragma unroll 1
    for (int ramp = 0; ramp < FACE_RAMPS; ramp++) {
        const vfloat d = ramp_depth(t, axis, ramp, narrow(head));
        sum += ramp_share(t, axis, ramp) * d * sqrt(d);
    }
    return widen(sum);
}
