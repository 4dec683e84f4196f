/* The cells of a sheet's rows, and the choice among its columns. */
#include "data/sheet.h"

#include "common/layout.h"
#include "data/dates.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const cell no_cell = {"", CELL_MISSING, NAN};

static cell classify(table *t, const char *words)
{
    cell c = {words, CELL_NUMBER, NAN};
    if (table_number(t, words, &c.number)) {
        c.kind = isnan(c.number) ? CELL_MISSING : CELL_NUMBER;
        return c;
    }
    const size_t digits = strspn(words, "0123456789");
    c = (cell){words, CELL_WORD, NAN};
    /* NOAA's buoys write MM, and the US Geological Survey gives its reasons. */
    if (!words[strspn(words, "-*.?")] || strcmp(words, "MM") == 0 ||
        is_among(words, WORDS("NA", "N/A", "#N/A", "<NA>", "null", "none", "nil", "missing",
                              "nodata", "\xe2\x80\x93", "\xe2\x80\x94", "Ice", "Eqp", "Ssn", "Bkw",
                              "Mnt", "Rat", "Dis"))) {
        c.kind = CELL_MISSING;
    } else if (digits >= 1 && digits <= 2 && words[digits] == ':') {
        c.kind = CELL_CLOCK;
    } else if (looks_like_date(words)) {
        c.kind = CELL_DATE;
    }
    return c;
}

bool split_row(sheet *s, failure *why)
{
    table *const t = &s->table;
    const size_t before = s->count;
    /* A run of tabs either aligns the columns or leaves some empty; the headings tell which. */
    size_t pieces = 1;
    const bool tabbed = table_split_at_tabs(t);
    for (const char *c = t->rest; tabbed && *c; c++) {
        pieces += *c == '\t';
    }
    s->count = 0;
    for (const char *words = NULL; (words = table_next_cell(t));) {
        if (s->count == MAX_COLUMNS) {
            return refuse(why, "line %zu has more than the limit of %d columns; keep those needed",
                          sheet_line(s), MAX_COLUMNS);
        }
        if (*words || !tabbed || pieces <= s->headings) {
            s->cells[s->count++] = classify(t, words);
        }
    }
    for (size_t n = s->count; n < before; n++) {
        s->cells[n] = no_cell;
    }
    return true;
}

sheet *sheet_open(const char *path, size_t figures, failure *why)
{
    sheet *const s = calloc(1, sizeof *s);
    if (!s) {
        (void)out_of_memory(why);
        return NULL;
    }
    for (size_t n = 0; n < MAX_COLUMNS; n++) {
        s->cells[n] = no_cell;
    }
    s->least_figures = figures;
    if (table_open(&s->table, path, why) && learn_layout(s, why) && sheet_rewind(s, why)) {
        return s;
    }
    sheet_close(s, why);
    return NULL;
}

bool sheet_rewind(sheet *s, failure *why)
{
    line_reader *const lines = &s->table.lines;
    bool more = lines_rewind(lines, why);
    while (more && lines->number + 1 < s->first_line) {
        more = lines_next(lines, why);
    }
    return all_well(why);
}

bool sheet_next(sheet *s, failure *why)
{
    if (!table_next_row(&s->table, why) || !split_row(s, why)) {
        return false;
    }
    /* Among blanks, there is no telling which number a short row lacks. */
    const bool unsure = s->table.separator == ' ' && s->count > 1 && s->count < s->width &&
                        s->columns[s->count].kind == CELL_NUMBER &&
                        s->columns[s->count - 1].kind == CELL_NUMBER;
    if (unsure || (s->count > s->width && s->cells[s->width].kind == CELL_NUMBER)) {
        return refuse(why,
                      "line %zu has %zu columns, and others have %zu; mend the row, and write "
                      "decimals with a point",
                      sheet_line(s), s->count, s->width);
    }
    return true;
}

bool sheet_close(sheet *s, failure *why)
{
    const bool ok = s && table_close(&s->table, why);
    free(s);
    return ok;
}

bool sheet_number(const sheet *s, size_t index, double *value, failure *why)
{
    const cell *const c = &s->cells[index];
    *value = c->number;
    return c->kind == CELL_NUMBER || c->kind == CELL_MISSING ||
           refuse(why, "line %zu: \"%.60s\" is not a number; mend the row, or start it with #",
                  sheet_line(s), c->text);
}

/* `left_out` may be NULL. */
static bool refuse_columns(const sheet *s, const bool *left_out, const char *problem,
                           const char *key, failure *why)
{
    text list = {0};
    text_append(&list, "", 0);
    for (size_t n = 0; n < s->width; n++) {
        const char *const words = s->columns[n].heading.text;
        if (!left_out || !left_out[n]) {
            text_format(&list, *words ? "%s%zu \"%s\"" : "%s%zu%s", list.length ? ", " : "", n + 1,
                        words);
        }
    }
    (void)refuse(why, "line %zu: %s; set \"%s\" to the heading or number of one of: %s",
                 s->first_line, problem, key, list.failed ? "" : list.chars);
    text_free(&list);
    return false;
}

bool find_column(const sheet *s, const char *wanted, const char *key, size_t *index, failure *why)
{
    char *end = NULL;
    const unsigned long number = strtoul(wanted, &end, 10);
    if (!*end && number >= 1 && number <= s->width) {
        *index = number - 1;
        return true;
    }
    /* The closest likeness wins: MM is the month, and mm the minute. */
    const heading given = parse_heading(wanted);
    int best = 0;
    size_t matches = 0;
    for (size_t n = 0; n < s->width; n++) {
        const heading *const h = &s->columns[n].heading;
        const int likeness =
            2 * (strcmp(wanted, h->text) == 0) + is_among(given.text, WORDS(h->text, h->name));
        matches = likeness > best ? 1 : matches + (likeness == best);
        *index = likeness > best ? n : *index;
        best = likeness > best ? likeness : best;
    }
    phrase problem;
    snprintf(problem.chars, sizeof problem.chars, "%s \"%.100s\"",
             best ? "several columns are headed" : "there is no column", wanted);
    return (best > 0 && matches == 1) || refuse_columns(s, NULL, problem.chars, key, why);
}

bool is_index(const sheet *s, size_t index)
{
    const column *const c = &s->columns[index];
    return role_of(&c->heading) == HEADS_INDEX ||
           (index == 0 && s->headings > 0 && !*c->heading.text && c->whole);
}

bool find_values(const sheet *s, const bool *taken, const char *key, size_t *index, failure *why)
{
    bool left_out[MAX_COLUMNS] = {false};
    size_t count = 0;
    /* A heading that sounds like a remark is one only if there are other numbers. */
    for (int strict = 1; strict >= 0 && count == 0; strict--) {
        for (size_t n = 0; n < s->width; n++) {
            const column *const c = &s->columns[n];
            left_out[n] = taken[n] || c->kind != CELL_NUMBER || is_index(s, n) ||
                          (strict && role_of(&c->heading) == HEADS_REMARKS);
            count += !left_out[n];
            *index = left_out[n] ? *index : n;
        }
    }
    return count == 1 || refuse_columns(s, count ? left_out : NULL,
                                        count ? "several columns hold values"
                                              : "no other column holds plain numbers",
                                        key, why);
}

/* N is the northing only beside an E. */
int axis_of(const sheet *s, size_t index)
{
    const heading_role role = role_of(&s->columns[index].heading);
    for (size_t n = 0; is_among(s->columns[index].heading.name, WORDS("n")) && n < s->width; n++) {
        if (is_among(s->columns[n].heading.name, WORDS("e"))) {
            return Y;
        }
    }
    if (role == HEADS_X || role == HEADS_LONGITUDE) {
        return X;
    }
    return role == HEADS_Y || role == HEADS_LATITUDE ? Y : -1;
}

size_t find_axis(const sheet *s, int axis, const bool *taken)
{
    size_t found = s->width;
    for (size_t n = s->width; n-- > 0;) {
        const bool is_free = !taken[n] && s->columns[n].kind == CELL_NUMBER && !is_index(s, n);
        if (is_free && (axis_of(s, n) == axis ||
                        (axis_of(s, n) < 0 && (found == s->width || axis_of(s, found) != axis)))) {
            found = n;
        }
    }
    return found;
}
