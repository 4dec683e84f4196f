/* The key `rating` of a side: pairs of a discharge and a level. */
#include "base/limits.h"
#include "case/sections/sections.h"
#include "case/values/tables.h"

static bool read_pairs(node n, text *pairs)
{
    for (node entry = first_entry(n); entry.json; entry = next_entry(n, entry)) {
        const double *pair = NULL;
        size_t count = 0;
        if (!cJSON_IsArray(entry.json) || count_entries(entry) != 2) {
            return refuse_key(entry, "must be a discharge and its level, as in [20, 1.5]");
        }
        if (!read_list(entry, read_number, &pair, &count)) {
            return false;
        }
        text_append(pairs, (const char *)pair, 2 * sizeof *pair);
    }
    return true;
}

/* By its key, or else by its heading. Tables have the two in either order. */
static bool find_rated(node n, sheet *s, const char *key, const char *const *words, size_t *index)
{
    const char *name = NULL;
    size_t matches = 0;
    for (size_t k = 0; k < s->width; k++) {
        const sentence heading = split_words(s->columns[k].heading.name);
        *index = has_word(&heading, words) ? k : *index;
        matches += has_word(&heading, words);
    }
    return read_label(child(n, key), &name) &&
           (name ? find_column(s, name, key, index, n.reader->why)
                 : matches == 1 ||
                       refuse(n.reader->why,
                              "no one column is headed \"%s\"; set \"%s\" to its heading or number",
                              *words, key));
}

static bool read_rows(node n, sheet *s, void *pairs)
{
    failure *const why = n.reader->why;
    const char *const keys[] = {"discharge_column", "level_column"};
    const char *const *const words[] = {
        WORDS("discharge", "flow", "q"),
        WORDS("level", "stage", "elevation", "height", "wse", "wl", "h")};
    const quantity wanted[] = {IN_UNITS("m3/s"), ELEVATION};
    const node none = {.reader = n.reader, .key = "its heading"};
    size_t columns[2] = {0};
    conversion to_si[2];
    bool ok = true;
    for (size_t k = 0; ok && k < 2; k++) {
        ok = find_rated(n, s, keys[k], words[k], &columns[k]) &&
             take_values(s, columns[k], *words[k], why) &&
             read_conversion(none, *words[k], s->notes.report->units, wanted[k], &to_si[k]);
    }
    while (ok && sheet_next(s, why)) {
        for (size_t k = 0; ok && k < 2; k++) {
            double value = NAN;
            ok = sheet_value(s, columns[k], &value, why) &&
                 (isfinite(value) ||
                  refuse(why, "line %zu has no %s; mend the row", sheet_line(s), *words[k]));
            value = converted(to_si[k], value);
            text_append(pairs, (const char *)&value, sizeof value);
        }
    }
    return all_well(why);
}

static bool check_curve(node n, const double *pairs, size_t count)
{
    if (count < 2 || count > MAX_RATING_POINTS) {
        return refuse_key(n,
                          "must have from 2 to the limit of %d points, as in [[0, 1], [20, 1.5]]",
                          MAX_RATING_POINTS);
    }
    for (const double *p = pairs + 2; p < pairs + 2 * count; p += 2) {
        if (p[0] < p[-2] || p[1] < p[-1] || (p[0] == p[-2] && p[1] == p[-1])) {
            return refuse_key(n,
                              "%g m3/s at %g m follows %g at %g; list the points so that the "
                              "discharge and the level rise",
                              p[0], p[1], p[-2], p[-1]);
        }
    }
    return *pairs >= 0 ||
           refuse_key(n,
                      "starts at %g m3/s, but counts what flows out; give the discharge first, "
                      "and none below 0",
                      *pairs);
}

bool read_rating(node n, segment_spec *segment)
{
    text pairs = {0};
    double datum = 0;
    const bool is_read =
        cJSON_IsArray(n.json)
            ? read_pairs(n, &pairs)
            : (cJSON_IsString(n.json) ||
               (read_object(n, WORDS("file", "discharge_column", "level_column", "offset")) &&
                require(child(n, "file"), "a table of discharges and levels"))) &&
                  read_number(child(n, "offset"), ANY_NUMBER, &datum) &&
                  read_table_file(n, 2, read_rows, &pairs);
    segment->kind = SIDE_TOTAL;
    segment->rating_points = pairs.length / (2 * sizeof(double));
    double *const kept =
        is_read && (!pairs.failed || out_of_memory(n.reader->why)) &&
                check_curve(n, (const double *)pairs.chars, segment->rating_points)
            ? arena_copy(&n.reader->spec->memory, pairs.chars, pairs.length, n.reader->why)
            : NULL;
    for (size_t k = 0; kept && k < segment->rating_points; k++) {
        kept[2 * k + 1] += datum;
    }
    text_free(&pairs);
    return (segment->rating = kept) != NULL;
}
