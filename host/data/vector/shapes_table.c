/* A table of the vertices of outlines or lines, which a label or a blank row keeps apart. */
#include "data/vector/shapes.h"

#include "base/machine.h"
#include "base/numbers.h"
#include "data/vector/places.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* The runs of rows between the changes of a column, or between blank rows. */
typedef struct {
    char last[100];
    size_t length, runs, shortest;
    bool has_fractions, parts_shapes;
} run_count;

enum { BLANK_ROWS = MAX_COLUMNS };

static bool starts_run(const sheet *s, run_count *c, size_t index)
{
    if (index == BLANK_ROWS) {
        return s->table.after_blank;
    }
    /* A label may stand on a shape's first row alone. */
    const char *const label = s->cells[index].text;
    const bool differs = *label && strncmp(label, c->last, sizeof c->last - 1) != 0;
    if (differs) {
        snprintf(c->last, sizeof c->last, "%s", label);
    }
    return differs;
}

static size_t next_parting(const sheet *s, size_t index)
{
    return index + 1 == s->width ? BLANK_ROWS : index + 1;
}

static void count_runs(sheet *s, run_count *counts, failure *why)
{
    while (sheet_next(s, why)) {
        for (size_t n = 0; n <= BLANK_ROWS; n = next_parting(s, n)) {
            run_count *const c = &counts[n];
            if (starts_run(s, c, n) || c->runs == 0) {
                c->shortest = c->runs++ ? smaller(c->shortest, c->length) : SIZE_MAX;
                c->length = 0;
            }
            c->length++;
            c->has_fractions |= n < s->width && fmod(fabs(s->cells[n].number), 1) > 0;
        }
    }
}

static bool is_height(const heading *h)
{
    const sentence s = split_words(h->name);
    return has_word(&s, WORDS("z", "elevation", "elev", "height", "level", "crest", "altitude"));
}

static bool may_label(const sheet *s, size_t index, const run_count *c)
{
    return !c->has_fractions && !is_height(&s->columns[index].heading) &&
           (s->headings > 0 || index == 0 || s->columns[index].kind != CELL_NUMBER);
}

/* A column parts the shapes, and failing that blank rows do, if each run is long enough for one. */
static bool find_partings(const place_table *t, size_t heights, size_t least, run_count *counts,
                          failure *why)
{
    sheet *const s = t->sheet;
    file_report *const report = s->notes.report;
    const run_count *uneven = NULL;
    bool is_parted = false;
    count_runs(s, counts, why);
    for (size_t n = 0; n <= BLANK_ROWS; n = next_parting(s, n)) {
        run_count *const c = &counts[n];
        const size_t shortest = smaller(c->shortest, c->length);
        *c->last = '\0';
        if (c->runs < 2 || (n < s->width ? n == heights || !may_label(s, n, c) : is_parted)) {
            continue;
        }
        if (n != t->columns[X] && n != t->columns[Y]) {
            c->parts_shapes = shortest >= least;
            uneven = 2 * c->runs <= s->rows ? c : uneven;
            is_parted = is_parted || c->parts_shapes;
        } else if (shortest >= 3 && s->headings == 0 && s->width > 2) {
            return refuse(
                why, "its first column may be x, or number its shapes; give the columns headings");
        }
        if (c->parts_shapes && n < s->width) {
            take_column(s, n, "shapes", (column_quantity){0}, why);
        }
    }
    if (counts[BLANK_ROWS].parts_shapes) {
        warn_reader(
            report, why,
            "its blank rows part it into %zu shapes; a column that names each shape settles it",
            counts[BLANK_ROWS].runs);
    } else if (uneven && !is_parted) {
        warn_reader(report, why,
                    "it is taken as one shape, since some of the %zu parts between its labels or "
                    "blank rows are too short to be one",
                    uneven->runs);
    }
    return all_well(why) && sheet_rewind(s, why);
}

/* The sheet's width if the request needs none. */
static bool find_heights(const shape_request *request, const place_table *t, size_t *index,
                         failure *why)
{
    sheet *const s = t->sheet;
    size_t matches = 0;
    *index = s->width;
    for (size_t n = 0; request->by_heights && n < s->width; n++) {
        const bool fits = s->headings ? is_height(&s->columns[n].heading) : n == t->columns[Y] + 1;
        matches += fits;
        *index = fits ? n : *index;
    }
    if (request->by_heights && matches != 1) {
        return refuse(
            why, "has no one column of heights; give \"value\", or name a column in \"attribute\"");
    }
    return (!request->attribute || find_column(s, request->attribute, "attribute", index, why)) &&
           (*index == s->width || take_values(s, *index, "value", why));
}

static bool read_height(const shape_request *request, sheet *s, size_t column, shape_set *set,
                        failure *why)
{
    double height = NAN;
    const bool ok =
        request->classes
            ? classify(request->classes, make_class(s->cells[column].text, 0), &height, why) ||
                  fail_within(why, "line %zu", sheet_line(s))
            : sheet_value(s, column, &height, why) &&
                  (isfinite(height) ||
                   refuse(why, "line %zu has no height; mend the row", sheet_line(s)));
    add_height(set, height);
    return ok;
}

/* A number loses its decimal comma. */
static phrase cell_words(const sheet *s, size_t n)
{
    const cell *const own = &s->cells[n];
    phrase words;
    snprintf(words.chars, sizeof words.chars, "%s",
             isfinite(own->number) && strchr(own->text, ',') ? exact_number(own->number).chars
                                                             : own->text);
    return words;
}

/* A shape's attributes are the cells of its first row. */
static void add_attributes(const sheet *s, bool of_headings, shape_set *set)
{
    for (size_t n = 0; n < set->attribute_count; n++) {
        add_word(set, of_headings ? s->columns[n].heading.text : cell_words(s, n).chars);
    }
}

/* A table with a row for each line would else be read as one line through their starts. */
static bool check_one_place(const sheet *s, failure *why)
{
    size_t counts[HEADS_REMARKS + 1] = {0};
    for (size_t n = 0; n < s->width; n++) {
        bool is_sure = false;
        const heading_role axis = axis_in(&s->columns[n].heading, &is_sure);
        if (axis != HEADS_VALUES && ++counts[axis] > 1) {
            return refuse(why,
                          "\"%s\" is a second place in a row; give a row for each vertex, and a "
                          "column that names its line",
                          s->columns[n].heading.text);
        }
    }
    return true;
}

/* Returns whether a later row of a shape says something else than its first. */
static bool warn_of_change(const place_table *t, const shape_set *set, failure *why)
{
    const sheet *const s = t->sheet;
    for (size_t n = 0; n < set->attribute_count && !set->words.failed && !set->word_starts.failed;
         n++) {
        const phrase own = cell_words(s, n);
        bool is_sure = false;
        if (*own.chars && n != t->columns[X] && n != t->columns[Y] &&
            strcmp(own.chars, attribute_value(set, shape_count(set), (int)n)) != 0 &&
            axis_in(&s->columns[n].heading, &is_sure) == HEADS_VALUES &&
            role_of(&s->columns[n].heading) != HEADS_INDEX) {
            warn_reader(s->notes.report, why,
                        "\"%s\" changes within a shape at line %zu, and only its first value is "
                        "read; if a new shape starts there, add a column of names",
                        s->columns[n].heading.text, sheet_line(s));
            return true;
        }
    }
    return false;
}

static bool read_outlines(const shape_request *request, place_table *t, run_count *counts,
                          shape_set *set, failure *why)
{
    sheet *const s = t->sheet;
    size_t heights = 0;
    size_t first = 0;
    bool has_warned = false;
    bool ok = (!request->with_attributes || check_one_place(s, why)) &&
              find_heights(request, t, &heights, why) &&
              find_partings(t, heights, request->as_lines ? 2 : 3, counts, why);
    set->attribute_count = request->with_attributes ? s->width : 0;
    add_attributes(s, true, set);
    for (double place[AXES]; ok && next_place(t, place, why);) {
        bool starts_shape = false;
        for (size_t n = 0; n <= BLANK_ROWS; n = next_parting(s, n)) {
            starts_shape |= counts[n].parts_shapes && starts_run(s, &counts[n], n);
        }
        if (starts_shape && vertex_count(set) > first) {
            end_outline(request, set, vertex_count(set) - first);
            first = vertex_count(set);
        }
        if (vertex_count(set) == first) {
            add_attributes(s, false, set);
        }
        has_warned = has_warned || warn_of_change(t, set, why);
        add_vertex(set, place[X], place[Y]);
        ok = heights == s->width || read_height(request, s, heights, set, why);
    }
    end_outline(request, set, vertex_count(set) - first);
    pass_crs(t, set);
    return all_well(why);
}

bool load_outlines(const shape_request *request, shape_set *set, file_report *report, failure *why)
{
    if (request->layer) {
        return refuse(why, "a table of vertices has no layers; remove \"layer\"");
    }
    run_count *const counts = calloc(BLANK_ROWS + 1, sizeof *counts);
    place_table t = {
        .sheet = counts || out_of_memory(why) ? sheet_open(request->path, 2, report, why) : NULL,
        .dimensions = 2};
    const bool read = counts && t.sheet &&
                      places_begin(&t, request->path, report->warnings->owner, why) &&
                      read_outlines(request, &t, counts, set, why);
    free(counts);
    return sheet_close(t.sheet, why) && read;
}
