#include "data/fault_table.h"

#include "data/places.h"
#include "data/units.h"

#include <math.h>
#include <stdlib.h>

static bool keep_row(fault_table *t, const double place[AXES], const fault_row *row, failure *why)
{
    add_vertex(&t->places, place[X], place[Y]);
    text_append(&t->rows, (const char *)row, sizeof *row);
    return vertex_count(&t->places) <= MAX_FAULTS ||
           refuse(why, "holds more than the limit of %d faults", MAX_FAULTS);
}

/* "depth", "Depth (km)" and "depth_km", but not "strike_slip". */
static bool is_headed(const heading *h, const char *name)
{
    const char *const rest = h->name + strlen(h->word);
    return strcmp(h->word, name) == 0 &&
           (!*rest || strcmp(rest, ".") == 0 || (*h->units && strcmp(rest + 1, h->units) == 0));
}

static bool find_number(const fault_table *t, const sheet *s, int which, size_t *index,
                        failure *why)
{
    const char *const name = fault_number_names[which];
    size_t matches = 0;
    for (size_t n = 0; !t->columns[which] && n < s->width; n++) {
        if (is_headed(&s->columns[n].heading, name)) {
            *index = n;
            matches++;
        }
    }
    if (t->columns[which] || matches > 1) {
        return find_column(s, t->columns[which] ? t->columns[which] : name, name, index, why);
    }
    return matches == 1 || refuse(why,
                                  "has no column headed \"%s\"; add one, or beside \"file\" set "
                                  "\"%s\" to a heading or to one number for all",
                                  name, name);
}

static bool find_scale(const heading *h, int which, double *scale, failure *why)
{
    const char *const wanted = which <= FAULT_SLIP ? "m" : "degree";
    conversion found = NO_CONVERSION;
    if (!*h->units || (which > FAULT_SLIP && is_among(h->units, WORDS("deg", "°")))) {
        return true;
    }
    const bool converts = find_conversion(h->units, wanted, &found, why) == UNITS_CONVERT;
    *scale = found.scale;
    return converts ||
           refuse(
               why,
               "the column \"%s\" is in \"%s\", which does not convert to \"%s\"; mend its heading",
               h->text, h->units, wanted);
}

static bool read_sheet(fault_table *t, place_table *p, failure *why)
{
    const sheet *const s = p->sheet;
    size_t columns[FAULT_NUMBERS] = {0};
    double scales[FAULT_NUMBERS];
    if (axis_of(s, p->columns[X]) != X || axis_of(s, p->columns[Y]) != Y) {
        return refuse(why,
                      "has no columns headed lon and lat, or x and y; give it a row of headings");
    }
    t->states_sizes = true;
    for (int n = 0; n < FAULT_NUMBERS; n++) {
        const bool is_read = isnan(t->constants[n]);
        scales[n] = n <= FAULT_WIDTH ? t->unit : 1;
        if (is_read && !(find_number(t, s, n, &columns[n], why) &&
                         find_scale(&s->columns[columns[n]].heading, n, &scales[n], why))) {
            return false;
        }
        if (n == FAULT_LENGTH || n == FAULT_WIDTH) {
            t->states_sizes = t->states_sizes && is_read && *s->columns[columns[n]].heading.units;
        }
    }
    for (size_t n = 0; n < s->width; n++) {
        t->looks_like_sift = t->looks_like_sift || is_headed(&s->columns[n].heading, "unitsrc");
    }
    bool ok = true;
    for (double place[AXES]; ok && next_place(p, place, why);) {
        fault_row row = {.line = sheet_line(s)};
        for (int n = 0; ok && n < FAULT_NUMBERS; n++) {
            double value = t->constants[n];
            ok = (!isnan(value) || sheet_number(s, columns[n], &value, why)) &&
                 (isfinite(value) ||
                  refuse(why, "line %zu has no %s; mend the row, or start it with #", row.line,
                         fault_number_names[n]));
            row.numbers[n] = value * scales[n];
        }
        ok = ok && keep_row(t, place, &row, why);
    }
    t->places.crs = p->crs;
    t->places.presumes_degrees = p->in_degrees;
    return all_well(why);
}

/* "#Fault_segment= 1 nx(Along-strike)= 19 Dx= 25.00 km ny(downdip)= 10 Dy= 20.00 km" */
static bool read_segment_line(const char *line, double *count, double sizes[2])
{
    static const char *const marks[] = {"strike)=", "downdip)=", "Dx=", "Dy="};
    double values[COUNT_OF(marks)];
    for (size_t n = 0; n < COUNT_OF(marks); n++) {
        const char *const found = strstr(line, marks[n]);
        if (!found || !strstr(line, "Fault_segment")) {
            return false;
        }
        values[n] = strtod(found + strlen(marks[n]), NULL);
    }
    *count += values[0] * values[1];
    sizes[0] = 1000 * values[2];
    sizes[1] = 1000 * values[3];
    return true;
}

/* Its rows start with these. Those of three numbers are the outline of a segment. */
enum { LAT, LON, DEPTH_KM, SLIP_CM, RAKE, STRIKE, DIP, MODEL_COLUMNS };

static bool read_model_row(fault_table *t, table *file, const double sizes[2], failure *why)
{
    double v[MODEL_COLUMNS];
    size_t count = 0;
    bool numbers = true;
    for (const char *cell = NULL; count < MODEL_COLUMNS && (cell = table_next_cell(file));
         count++) {
        numbers = numbers && table_number(file, cell, &v[count]) && isfinite(v[count]);
    }
    if (!numbers || count < MODEL_COLUMNS) {
        return (numbers && count == 3) || refuse(why,
                                                 "line %zu does not start with lat, lon, depth, "
                                                 "slip, rake, strike and dip; mend it",
                                                 file->lines.number);
    }
    const fault_row row = {
        {1000 * v[DEPTH_KM], sizes[0], sizes[1], v[SLIP_CM] / 100, v[STRIKE], v[DIP], v[RAKE]},
        file->lines.number};
    return keep_row(t, (double[]){v[LON], v[LAT]}, &row, why);
}

/* Leaves `is_model` false if a row comes before the line of any segment. */
static bool read_model(fault_table *t, const char *path, failure *why)
{
    table file;
    double promised = 0;
    double sizes[2] = {0};
    bool is_comment = false;
    for (bool ok = table_open(&file, path, why);
         ok && table_next_row_or_comment(&file, &is_comment, why);) {
        if (read_segment_line(file.lines.line.chars, &promised, sizes)) {
            t->is_model = t->states_sizes = t->places.presumes_degrees = true;
        } else if (!is_comment) {
            ok = t->is_model && read_model_row(t, &file, sizes, why);
        }
    }
    return table_close(&file, why) && all_well(why) &&
           (promised == (double)vertex_count(&t->places) ||
            refuse(why, "holds %zu subfaults, but its segments have %.0f; it is cut short",
                   vertex_count(&t->places), promised));
}

bool load_faults(fault_table *t, const char *path, arena *owner, failure *why)
{
    if (read_model(t, path, why) && !t->is_model) {
        place_table p = {.dimensions = 2};
        (void)(places_open(&p, path, owner, why) && read_sheet(t, &p, why));
        sheet_close(p.sheet, why);
    }
    return all_well(why) && shapes_sound(&t->places, why) &&
           (!t->rows.failed || out_of_memory(why)) &&
           (t->rows.length > 0 || refuse(why, "holds no faults; give a row for each"));
}
