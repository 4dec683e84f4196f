/* A line of cells that ends on a side. Cell 0 touches the side and cell 1 is the next one in, so
   the ghosts are -1 to -HALO. Face 0 lies on the side, and face k on the outer edge of cell k. */
typedef struct {
    long first; /* where cell 0 is in a field */
    long step;  /* from one cell to the next one in */
    int cells;
} line;

/* `index` counts lines across the axis, from the first ghost line. */
INLINE line line_to(int side, int index, int cells, int pitch)
{
    const long stride = side / 2 == X ? 1 : pitch;
    const long low_end = side / 2 == X ? (long)index * pitch + ROW_PADDING
                                       : (long)HALO * pitch + ROW_PADDING - HALO + index;
    return side % 2 == 0 ? (line){low_end, stride, cells}
                         : (line){low_end + (cells - 1) * stride, -stride, cells};
}

INLINE long cell_at(line l, int k)
{
    return l.first + k * l.step;
}

/* A cell holds its low face, so on a high side the outer edge is held by the cell beyond. */
INLINE long face_at(line l, int k)
{
    return cell_at(l, l.step > 0 ? k : k - 1);
}

/* 1 where the axis points out of the domain, else -1. */
INLINE real outward(line l)
{
    return l.step > 0 ? -1 : 1;
}

/* The metrics of a block's two axes. */
typedef struct {
    global const real *metrics[AXES];
    int rows;
} block_sizes;

/* The width of a cell of the block. `cosine` is METRIC_COSINE, or for that of its south face
   METRIC_FACE_COSINE. */
INLINE real width_along(block_sizes b, int axis, int cell, int row, int cosine)
{
    const real girth =
        axis == X ? b.metrics[Y][cosine * (b.rows + METRIC_MARGINS) + ROW_PADDING + row] : 1;
    return girth / b.metrics[axis][ROW_PADDING + cell];
}
