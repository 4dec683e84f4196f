#include "data/places.h"

#include "data/raster.h"

#include <math.h>

/* How surely a column holds names. */
static int naming_rank(const sheet *s, size_t index)
{
    const heading *const h = &s->columns[index].heading;
    if (strcasestr(h->name, "name")) {
        return 4;
    }
    if (is_among(h->word, WORDS("station", "site", "gauge", "gage", "label", "point"))) {
        return 3;
    }
    if (is_among(h->word, WORDS("id", "fid", "no", "nr"))) {
        return 2;
    }
    return s->columns[index].kind == CELL_WORD;
}

static size_t find_names(const sheet *s)
{
    size_t found = s->width;
    int best = 0;
    for (size_t n = 0; n < s->width; n++) {
        if (axis_of(s, n) < 0 && naming_rank(s, n) > best) {
            best = naming_rank(s, n);
            found = n;
        }
    }
    return found;
}

static bool choose_axis(place_table *t, int axis, bool *taken, failure *why)
{
    const sheet *const s = t->sheet;
    const size_t n = t->columns[axis] = find_axis(s, axis, taken);
    /* Without headings, a column that counts the rows could pass for x. */
    const bool may_count = n < s->width && axis_of(s, n) < 0 && s->columns[n].whole &&
                           s->columns[n].rises && n == 0 && s->width > (size_t)t->dimensions;
    if (n == s->width || may_count) {
        return refuse(why,
                      "has no plain column of %c; give rows under the headings x and y, or "
                      "lon and lat",
                      'x' + axis);
    }
    const heading *const h = &s->columns[n].heading;
    conversion to_metres = NO_CONVERSION;
    taken[n] = true;
    t->in_degrees = t->in_degrees || role_of(h) == HEADS_LONGITUDE || role_of(h) == HEADS_LATITUDE;
    if (*h->units && !t->crs.wkt) {
        find_conversion(h->units, "m", &to_metres, why);
    }
    t->units[axis] = to_metres.scale;
    return all_well(why);
}

bool places_open(place_table *t, const char *path, arena *owner, failure *why)
{
    bool taken[MAX_COLUMNS + 1] = {false};
    t->sheet = sheet_open(path, (size_t)t->dimensions, why);
    if (!t->sheet || !read_sidecar(path, &t->crs, owner, why)) {
        return false;
    }
    if (t->sheet->stray_line) {
        return refuse(why,
                      "line %zu is not like the other rows; quote its name, or start it with #",
                      t->sheet->stray_line);
    }
    t->names = find_names(t->sheet);
    if (t->name_column && !find_column(t->sheet, t->name_column, "name_column", &t->names, why)) {
        return false;
    }
    taken[t->names] = true;
    return choose_axis(t, X, taken, why) && (t->dimensions == 1 || choose_axis(t, Y, taken, why));
}

bool next_place(place_table *t, double place[AXES], failure *why)
{
    bool ok = sheet_next(t->sheet, why);
    place[Y] = 0;
    for (int axis = 0; ok && axis < t->dimensions; axis++) {
        ok = sheet_number(t->sheet, t->columns[axis], &place[axis], why) &&
             (isfinite(place[axis]) ||
              refuse(why, "line %zu has no %c; mend the row, or start it with #",
                     sheet_line(t->sheet), 'x' + axis));
        place[axis] *= t->units[axis];
    }
    return ok;
}

const char *place_name(const place_table *t)
{
    return t->names < t->sheet->width ? t->sheet->cells[t->names].text : "";
}
