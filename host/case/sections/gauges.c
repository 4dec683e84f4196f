/* The key `output.gauges`. */
#include "base/limits.h"
#include "case/keys/reports.h"
#include "case/sections/sections.h"
#include "data/files/archive.h"
#include "data/vector/places.h"

#include <math.h>

#define MARK_KEYS "units", "scale", "offset"

static const quantity observed_surface = {.units = "m", .is_elevation = true, .when = IN_PART};

static bool check_name(const char *name, failure *why)
{
    return (*name && strlen(name) <= MAX_NAME_LENGTH) ||
           refuse(why, "a gauge's name must be from 1 to %d bytes long", MAX_NAME_LENGTH);
}

/* `gauges` grows as an array of them. */
static bool keep_gauge(const gauge_spec *gauge, text *gauges, failure *why)
{
    text_append(gauges, (const char *)gauge, sizeof *gauge);
    return gauges->length / sizeof *gauge <= MAX_GAUGES ||
           refuse(why, "there are more than the limit of %d gauges", MAX_GAUGES);
}

static bool read_gauge(node n, text *gauges)
{
    gauge_spec gauge = {.name = ""};
    return read_object(n, WORDS("name", "x", "y", "lon", "lat", "observed", "file")) &&
           require(child(n, "name"), "the gauge a name") &&
           read_string(child(n, "name"), &gauge.name) &&
           (check_name(gauge.name, n.reader->why) || blame_key(child(n, "name"))) &&
           read_position(n, gauge.name, gauge.position) &&
           read_series(child(n, "observed"), observed_surface, &gauge.observed) &&
           (keep_gauge(&gauge, gauges, n.reader->why) || blame_key(n));
}

/* A row without a name is known by its number. */
static const char *name_row(case_reader *reader, const place_table *t, size_t row)
{
    const char *const given = place_name(t);
    if (given[valid_utf8_length(given)]) {
        (void)refuse(reader->why, "line %zu: the name is not in UTF-8; save the file so",
                     sheet_line(t->sheet));
        return NULL;
    }
    return *given ? arena_format(&reader->spec->memory, reader->why, "%s", given)
                  : arena_format(&reader->spec->memory, reader->why, "%zu", row + 1);
}

/* The column of a table that holds each gauge's one level. */
typedef struct {
    const char *label; /* NULL if there is none */
    size_t column;
    conversion to_si;
} mark_column;

static bool read_rows(case_reader *reader, place_table *t, const mark_column *marks,
                      shape_set *places, text *gauges)
{
    failure *const why = reader->why;
    bool ok = true;
    for (double place[AXES]; ok && next_place(t, place, why);) {
        gauge_spec gauge = {.name = name_row(reader, t, vertex_count(places))};
        double mark = NAN;
        ok = gauge.name && check_name(gauge.name, why) &&
             (!marks->label || sheet_value(t->sheet, marks->column, &mark, why));
        gauge.observed = isfinite(mark)
                             ? (series){.key = gauge.name, .number = converted(marks->to_si, mark)}
                             : (series){0};
        add_vertex(places, place[X], place[Y]);
        ok = ok && keep_gauge(&gauge, gauges, why);
    }
    pass_crs(t, places);
    return all_well(why) && shapes_sound(places, why) && (!gauges->failed || out_of_memory(why)) &&
           (vertex_count(places) > 0 || refuse(why, "holds no gauges; give rows of name, x and y"));
}

/* In a first column of names, "#1 Pier" is one of them, and no comment. */
static sheet *open_sheet(const char *path, int dimensions, file_report *report, failure *why)
{
    sheet *const s = sheet_open(path, (size_t)dimensions, report, why);
    if (s &&
        (s->width == 0 || s->columns[0].kind == CELL_WORD || s->columns[0].kind == CELL_MARKED)) {
        s->table.hash_names = true;
        learn_layout(s, why);
    }
    return s;
}

static bool load_table(node n, const char *name, file_report *report, shape_set *places,
                       text *gauges)
{
    case_spec *const spec = n.reader->spec;
    failure *const why = n.reader->why;
    place_table t = {.dimensions = spec->grid.dimensions};
    const char *member = NULL;
    mark_column marks = {0};
    if (!read_string(child(n, "member"), &member) ||
        !read_label(child(n, "name_column"), &t.name_column) ||
        !read_label(child(n, "observed_column"), &marks.label) ||
        (!marks.label && !forbid(first_given(n, WORDS(MARK_KEYS)),
                                 "it acts on \"observed_column\", which is not given"))) {
        return false;
    }
    arena unpacked = {0};
    const char *const path = unpack(name, member, &unpacked, why);
    t.sheet = path ? open_sheet(path, t.dimensions, report, why) : NULL;
    const bool opened = t.sheet && places_begin(&t, path, &spec->memory, why) &&
                        (t.names == t.sheet->width ||
                         take_column(t.sheet, t.names, "name", (column_quantity){0}, why)) &&
                        (!marks.label || (find_column(t.sheet, marks.label, "observed_column",
                                                      &marks.column, why) &&
                                          take_values(t.sheet, marks.column, "observed", why)));
    const bool wrong_units = opened && marks.label &&
                             !convert_as_reported(n, name, report, observed_surface, &marks.to_si);
    const bool ok = opened && !wrong_units && read_rows(n.reader, &t, &marks, places, gauges);
    const bool closed = sheet_close(t.sheet, why);
    arena_free(&unpacked);
    return !wrong_units && ((ok && closed) || fail_within(why, "%s: %s", n.key, name));
}

static bool note_gauges(node n, const char *name, const file_report *report,
                        const shape_set *places, const gauge_spec *gauges)
{
    const bool has_marks = child(n, "observed_column").json;
    const phrase crs = describe_crs(places);
    reading found = NO_READING;
    found.crs = crs.chars;
    found.counted = "gauges";
    found.count = vertex_count(places);
    for (size_t k = 0; has_marks && k < found.count; k++) {
        found.gaps += !gauges[k].observed.key;
        see_value(&found, gauges[k].observed.key ? gauges[k].observed.number : NAN);
    }
    return close_report(n, name, report, has_marks ? observed_surface : (quantity){0}, found);
}

static bool read_table(node n, text *gauges)
{
    const size_t first = gauges->length / sizeof(gauge_spec);
    const char *name = NULL;
    if (!read_object(n,
                     WORDS("file", "member", "crs", "name_column", "observed_column", MARK_KEYS)) ||
        !read_path(child(n, "file"), &name)) {
        return false;
    }
    arena scratch = {0};
    shape_set places = {0};
    file_report report = open_report(n, name, observed_surface, &scratch);
    bool ok = load_table(n, name, &report, &places, gauges) && move_onto_grid(n, name, &places) &&
              gauges->chars &&
              note_gauges(n, name, &report, &places, (gauge_spec *)gauges->chars + first);
    arena_free(&scratch);
    for (size_t k = 0; ok && k < vertex_count(&places); k++) {
        gauge_spec *const gauge = (gauge_spec *)gauges->chars + first + k;
        gauge->position[X] = vertices_of(&places, X)[k];
        gauge->position[Y] = vertices_of(&places, Y)[k];
        ok = settle_on_grid(n, gauge->name, gauge->position) ||
             fail_within(n.reader->why, "%s", name);
    }
    shapes_free(&places);
    return ok;
}

static bool keep_all(node n, const text *gauges, output_spec *output)
{
    arena *const memory = &n.reader->spec->memory;
    const size_t count = gauges->length / sizeof(gauge_spec);
    output->gauges = arena_allocate(memory, count, sizeof *output->gauges, n.reader->why);
    const char **const names = arena_allocate(memory, count, sizeof *names, n.reader->why);
    if (!output->gauges || !names || gauges->failed) {
        return out_of_memory(n.reader->why);
    }
    for (size_t k = 0; k < count; k++) {
        output->gauges[output->gauge_count++] = ((const gauge_spec *)gauges->chars)[k];
        output->compares = output->compares || output->gauges[k].observed.key;
        names[k] = output->gauges[k].name;
    }
    const char *const twice = find_repeated(names, count);
    return !twice || refuse_key(n, "two gauges are named \"%s\"; rename one", twice);
}

bool read_gauges(node n, output_spec *output)
{
    text gauges = {0};
    bool ok = cJSON_IsArray(n.json) || child(n, "file").json ||
              refuse_key(n, "must be a list in [ ], or {\"file\": PATH}");
    for (node entry = first_entry(n); ok && entry.json; entry = next_entry(n, entry)) {
        ok = (child(entry, "file").json ? read_table : read_gauge)(entry, &gauges);
    }
    ok = ok && keep_all(n, &gauges, output);
    text_free(&gauges);
    return ok;
}
