/* ESRI ASCII grids, GeoClaw's grids and lists of points. We read them ourselves, because GDAL takes
   neither GeoClaw's headers, nor UTF-16, title rows or points listed column by column. */
#include "data/raster.h"

#include "base/limits.h"
#include "data/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum {
    NCOLS,
    NROWS,
    X_CORNER,
    Y_CORNER,
    X_CENTRE,
    Y_CENTRE,
    X_NODE,
    Y_NODE,
    X_SIZE,
    Y_SIZE,
    CELL_SIZE,
    NODATA,
    KEYWORDS
};

static const char *const keywords[] = {
    "ncols",  "nrows", "xllcorner", "yllcorner", "xllcenter",    "yllcenter", "xlower",
    "ylower", "dx",    "dy",        "cellsize",  "nodata_value", NULL};

typedef struct {
    double value[KEYWORDS];
    bool given[KEYWORDS];
    bool any;
    size_t last_line;
} grid_header;

static int keyword_of(char *cell)
{
    for (char *c = cell; *c; c++) {
        *c = (char)tolower((unsigned char)*c);
    }
    return find_word(cell, keywords);
}

/* Takes "keyword value" or "value keyword". False once the row holds only numbers. */
static bool read_header_row(table *t, grid_header *header, failure *why)
{
    double numbers[2] = {0};
    size_t count = 0;
    int keyword = -1;
    bool has_words = false;
    for (char *cell = NULL; (cell = table_next_cell(t));) {
        double number = 0;
        if (table_number(t, cell, &number)) {
            numbers[count > 0] = number;
            count++;
        } else if (!has_words) {
            has_words = true;
            keyword = keyword_of(cell);
        }
    }
    if (keyword < 0) {
        return has_words && !header->any;
    }
    if (header->given[keyword] || count < 1 || count > (keyword == CELL_SIZE ? 2 : 1)) {
        return refuse(why, "line %zu: give %s once, with one number", t->lines.number,
                      keywords[keyword]);
    }
    header->value[keyword] = numbers[0];
    header->given[keyword] = header->any = true;
    header->last_line = t->lines.number;
    if (count == 2) {
        header->value[Y_SIZE] = numbers[1];
        header->given[Y_SIZE] = true;
    }
    return true;
}

static bool read_header(const char *path, grid_header *header, failure *why)
{
    table t;
    *header = (grid_header){0};
    for (bool more = table_open(&t, path, why); more;) {
        more = table_next_row(&t, why) && read_header_row(&t, header, why);
    }
    const double cells = header->value[NCOLS] * header->value[NROWS];
    lines_close(&t.lines);
    return all_well(why) && (!(cells > (double)t.lines.file_bytes) ||
                             refuse(why,
                                    "the header promises %.0f values, more than the file can hold; "
                                    "it is cut short, or ncols or nrows is wrong",
                                    cells));
}

static bool describe_grid(raster *r, const grid_header *h, failure *why)
{
    r->format = RASTER_ASCII_GRID;
    for (int axis = 0; axis < AXES; axis++) {
        const double count = h->value[NCOLS + axis];
        const double size = h->value[h->given[X_SIZE + axis] ? X_SIZE + axis : CELL_SIZE];
        if (!(count >= 1 && count <= MAX_AXIS_CELLS && count == floor(count))) {
            return refuse(why, "the header needs %s, a whole number from 1 to the limit of %d",
                          keywords[NCOLS + axis], MAX_AXIS_CELLS);
        }
        if (!(size > 0) ||
            h->given[X_CORNER + axis] + h->given[X_CENTRE + axis] + h->given[X_NODE + axis] != 1) {
            return refuse(why, "the header needs a positive cellsize, and one of %s, %s and %s",
                          keywords[X_CORNER + axis], keywords[X_CENTRE + axis],
                          keywords[X_NODE + axis]);
        }
        const double low = h->given[X_CORNER + axis]
                               ? h->value[X_CORNER + axis]
                               : h->value[X_CENTRE + axis] + h->value[X_NODE + axis] - 0.5 * size;
        r->axes[axis] = (grid_axis){(size_t)count, low, low + count * size, NULL};
    }
    return true;
}

static double *slot_of(raster_window *window, size_t i, size_t j)
{
    const size_t column = i - window->first[X];
    const size_t row = j - window->first[Y];
    return column < window->size[X] && row < window->size[Y]
               ? &window->values[row * window->size[X] + column]
               : NULL;
}

static bool load_grid(const raster *r, table *t, raster_window *window, failure *why)
{
    grid_header header;
    const size_t columns = r->axes[X].cells;
    const size_t rows = r->axes[Y].cells;
    size_t count = 0;
    for (bool ok = read_header(r->path, &header, why); ok && table_next_row(t, why);) {
        for (char *cell = NULL; ok && (cell = table_next_cell(t));) {
            double value = 0;
            const bool numeric = table_number(t, cell, &value);
            if (t->lines.number <= header.last_line) {
                continue;
            }
            ok = numeric ||
                 refuse(why, "line %zu: \"%.60s\" is not a number; mend it", t->lines.number, cell);
            double *const slot = slot_of(window, count % columns, rows - 1 - count / columns);
            if (slot && !(header.given[NODATA] && value == header.value[NODATA])) {
                *slot = value;
            }
            count++;
        }
    }
    return count == columns * rows || refuse(why,
                                             "holds %zu values, but its header says %zu x %zu; it "
                                             "is cut short, or its header or separators are wrong",
                                             count, columns, rows);
}

/* The lattice along one axis, from the least step between one point and the next. */
typedef struct {
    double low, high, last;
    double steps, step_sum;
} lattice;

static void extend_lattice(lattice *l, double place)
{
    const double step = fabs(place - l->last);
    const double usual = l->steps > 0 ? l->step_sum / l->steps : INFINITY;
    if (step > 1e-11 * fabs(place) && step < 1.5 * usual) {
        const bool finer = step < usual / 1.5;
        l->steps = finer ? 1 : l->steps + 1;
        l->step_sum = finer ? step : l->step_sum + step;
    }
    l->low = fmin(l->low, place);
    l->high = fmax(l->high, place);
    l->last = place;
}

static const char not_a_grid[] =
    "do not lie on a regular grid; grid them first, with gdal_grid for one";

static bool describe_points(raster *r, failure *why)
{
    lattice found[AXES] = {{INFINITY, -INFINITY, NAN, 0, 0}, {INFINITY, -INFINITY, NAN, 0, 0}};
    double point[MAX_COLUMNS] = {0};
    double count = 0;
    table t;
    for (bool ok = table_open(&t, r->path, why); ok && table_next_record(&t, point, why);) {
        ok = isfinite(point[X] + (t.columns == 3 ? point[Y] : 0)) ||
             refuse(why, "line %zu: the place is not finite; mend the row", t.lines.number);
        extend_lattice(&found[X], point[X]);
        extend_lattice(&found[Y], point[Y]);
        count++;
    }
    if (!table_close(&t, why) || count == 0) {
        return refuse(why, "holds no grid; give GeoTIFF, NetCDF, an ESRI or GeoClaw ASCII grid, or "
                           "rows of x, y and value");
    }
    r->format = RASTER_POINTS;
    r->is_profile = t.columns == 2;
    r->axes[Y] = (grid_axis){1, -0.5, 0.5, NULL};
    double nodes = 1;
    for (int axis = 0; axis < (r->is_profile ? 1 : 2); axis++) {
        const lattice *const l = &found[axis];
        const double gaps = round((l->high - l->low) * l->steps / l->step_sum);
        nodes *= gaps + 1;
        if (!(gaps >= 1 && gaps < MAX_AXIS_CELLS && nodes <= 20 * count)) {
            return refuse(why, "its points %s", not_a_grid);
        }
        const double half = 0.5 * (l->high - l->low) / gaps;
        r->axes[axis] = (grid_axis){(size_t)gaps + 1, l->low - half, l->high + half, NULL};
    }
    return true;
}

static bool load_points(const raster *r, table *t, raster_window *window, failure *why)
{
    double point[MAX_COLUMNS] = {0};
    const int dimensions = r->is_profile ? 1 : 2;
    while (table_next_record(t, point, why)) {
        size_t node[AXES] = {0};
        for (int axis = 0; axis < dimensions; axis++) {
            const grid_axis *const a = &r->axes[axis];
            const double pixels = (point[axis] - a->low) / axis_width(a, 0) - 0.5;
            if (!(fabs(pixels - round(pixels)) < 0.1 && pixels > -1 && pixels < (double)a->cells)) {
                return refuse(why, "line %zu: the points %s", t->lines.number, not_a_grid);
            }
            node[axis] = (size_t)lround(pixels);
        }
        double *const slot = slot_of(window, node[X], node[Y]);
        if (slot && !isnan(*slot) && *slot != point[dimensions]) {
            return refuse(why, "line %zu: this point came before with another value; remove one",
                          t->lines.number);
        }
        if (slot) {
            *slot = point[dimensions];
        }
    }
    return all_well(why);
}

bool describe_text_raster(raster *r, failure *why)
{
    grid_header header;
    return read_header(r->path, &header, why) &&
           (header.any ? describe_grid(r, &header, why) : describe_points(r, why));
}

bool load_text_raster(const raster *r, raster_window *window, failure *why)
{
    table t;
    const bool loaded = table_open(&t, r->path, why) &&
                        (r->format == RASTER_POINTS ? load_points(r, &t, window, why)
                                                    : load_grid(r, &t, window, why));
    return table_close(&t, why) && loaded;
}
