#include "data/places.h"

#include "data/raster.h"

#include <math.h>
#include <strings.h>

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
    const cell_kind kind = s->columns[index].kind;
    return kind == CELL_WORD ? !holds_numbers(s, index) || index == 0
                             : kind == CELL_MARKED && index == 0;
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

/* "Longitude (deg W)" counts westward. */
static double degrees_in_unit(const heading *h, int axis)
{
    const sentence said = split_words(h->text);
    const bool is_turned = has_word(&said, axis == X ? WORDS("w", "west", "degw", "°W")
                                                     : WORDS("s", "south", "degs", "°S")) &&
                           !has_word(&said, WORDS("e", "east", "n", "north", "negative"));
    return (is_turned ? -1 : 1) * (strncasecmp(h->units, "rad", 3) == 0 ? 1 / DEGREE : 1);
}

static bool choose_axes(place_table *t, bool *taken, failure *why)
{
    sheet *const s = t->sheet;
    if (!find_axes(s, t->dimensions, taken, t->columns, why)) {
        return false;
    }
    /* Without headings, a column that counts the rows could pass for x. */
    if (t->columns[X] == 0 && axis_of(s, 0) < 0 && s->columns[0].whole && s->columns[0].rises &&
        s->width > (size_t)t->dimensions) {
        return refuse(
            why, "has no plain column of x; give rows under the headings x and y, or lon and lat");
    }
    for (int axis = 0; axis < t->dimensions; axis++) {
        const heading *const h = &s->columns[t->columns[axis]].heading;
        conversion to_metres = NO_CONVERSION;
        t->in_degrees = role_of(h) == HEADS_LONGITUDE || role_of(h) == HEADS_LATITUDE ||
                        strncasecmp(h->units, "deg", 3) == 0;
        if (*h->units && !t->crs.wkt && !t->in_degrees) {
            t->in_metres = find_conversion(h->units, "m", &to_metres, why) == UNITS_CONVERT;
            (void)(t->in_metres ||
                   warn_reader(
                       s->notes.account, why,
                       "\"%s\" in the column \"%s\" is no unit of length, and is not heeded",
                       h->units, h->text));
        }
        t->units[axis] = t->in_degrees ? degrees_in_unit(h, axis) : to_metres.scale;
    }
    return all_well(why);
}

void pass_crs(const place_table *t, shape_set *set)
{
    set->crs = t->crs;
    set->presumes_degrees = t->in_degrees;
    set->unit = t->in_metres ? t->units[X] : 0;
}

bool places_begin(place_table *t, const char *path, arena *owner, failure *why)
{
    bool taken[MAX_COLUMNS + 1] = {false};
    if (!read_sidecar(path, &t->crs, owner, why)) {
        return false;
    }
    if (t->sheet->may_lack_row) {
        return refuse(why,
                      "line %zu is not like the other rows; quote its name, or start it with #",
                      t->sheet->stray_line);
    }
    t->names = find_names(t->sheet);
    if (t->name_column && !find_column(t->sheet, t->name_column, "name_column", &t->names, why)) {
        return false;
    }
    taken[t->names] = true;
    return choose_axes(t, taken, why);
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
