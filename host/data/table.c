#include "data/table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

bool table_open(table *t, const char *path, failure *why)
{
    *t = (table){.order = {0, 1, 2}};
    return lines_open(&t->lines, path, why);
}

bool table_close(table *t, failure *why)
{
    lines_close(&t->lines);
    const size_t line = t->has_decimal_commas ? t->doubtful_point : t->doubtful_comma;
    if (line) {
        return refuse(why,
                      "line %zu: a number like 1%c234 could be a decimal or a thousand; write "
                      "decimal points, and no separators of thousands",
                      line, t->has_decimal_commas ? '.' : ',');
    }
    return all_well(why);
}

/* Commas separate, unless the row is split by something else and each lies within a number. */
static char find_separator(const table *t, const char *row)
{
    bool quoted = false;
    bool commas_separate = false;
    int commas = 0; /* in this word */
    bool any_comma = false;
    for (const char *c = row; *c; c++) {
        quoted ^= *c == '"';
        if (quoted) {
            continue;
        }
        if (*c == ';' || *c == '|') {
            return *c;
        }
        commas = isblank((unsigned char)*c) ? 0 : commas + (*c == ',');
        if (*c == ',') {
            any_comma = true;
            commas_separate |= commas > 1 || c == row || !isdigit((unsigned char)c[-1]) ||
                               !isdigit((unsigned char)c[1]);
        }
    }
    const bool one_word = !strpbrk(row, " \t");
    return commas_separate || (any_comma && one_word && !t->has_decimal_commas) ? ',' : ' ';
}

/* A spreadsheet's error value is no comment: it stands where a number should. */
static bool is_comment(const char *row)
{
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
    bool comment = *row == '#';
    for (size_t n = 0; comment && n < COUNT_OF(errors); n++) {
        comment = strncmp(row, errors[n], strlen(errors[n])) != 0;
    }
    return comment;
}

bool table_next_row(table *t, failure *why)
{
    while (lines_next(&t->lines, why)) {
        char *row = t->lines.line.chars;
        row += strspn(row, " \t");
        size_t length = is_comment(row) ? 0 : strlen(row);
        while (length > 0 && strchr(" \t,;|\x1a", row[length - 1])) {
            length--;
        }
        row[length] = '\0';
        if (row[strspn(row, " \t,;\"")]) {
            t->rest = row;
            t->separator = find_separator(t, row);
            return true;
        }
    }
    return false;
}

char *table_next_cell(table *t)
{
    if (!t->rest) {
        return NULL;
    }
    char *start = t->rest + strspn(t->rest, " \t");
    char *end = start;
    for (bool quoted = false;
         *end &&
         (quoted || (t->separator == ' ' ? !isblank((unsigned char)*end) : *end != t->separator));
         end++) {
        quoted ^= *end == '"';
    }
    t->rest = *end ? end + 1 : NULL;
    while (end > start && strchr(" \t\"", end[-1])) {
        end--;
    }
    *end = '\0';
    return start + strspn(start, "\" ");
}

static bool could_be_thousands(const char *number)
{
    number += *number == '-' || *number == '+';
    const size_t lead = strspn(number, digits);
    return lead >= 1 && lead <= 3 && *number != '0' && number[lead] &&
           strspn(number + lead + 1, digits) == 3 && !number[lead + 4];
}

bool table_number(table *t, const char *cell, double *value)
{
    char plain[80];
    size_t length = 0;
    if (strncmp(cell, "\xe2\x88\x92", 3) == 0) { /* the typographic minus */
        plain[length++] = '-';
        cell += 3;
    }
    for (const char *c = cell; *c; c++) {
        if (length + 1 == sizeof plain || tolower((unsigned char)*c) == 'x') {
            return false;
        }

        plain[length++] = *c;
        if (strchr(",Dd", *c)) { /* a decimal comma, or Fortran's exponent */
            plain[length - 1] = *c == ',' ? '.' : 'e';
        }
    }
    plain[length] = '\0';
    char *end = plain;
    *value = strtod(plain, &end);
    if (end == plain || *end) {
        return false;
    }
    const bool comma = strchr(cell, ',') != NULL;
    size_t *const doubtful = comma ? &t->doubtful_comma : &t->doubtful_point;
    if (strchr(plain, '.') && could_be_thousands(plain)) {
        *doubtful = *doubtful ? *doubtful : t->lines.number;
    } else if (comma) {
        t->has_decimal_commas = true;
    }
    return true;
}

/* 0 for a heading that names time or the first axis, 1 for the second axis, else -1. */
static int place_of_heading(const char *cell)
{
    static const char *const first[] = {"t",    "time",      "x",       "lon",
                                        "long", "longitude", "easting", NULL};
    static const char *const second[] = {"y", "lat", "latitude", "northing", NULL};
    char word[16] = "";
    for (size_t n = 0; n + 1 < sizeof word && isalpha((unsigned char)cell[n]); n++) {
        word[n] = (char)tolower((unsigned char)cell[n]);
    }
    if (find_word(word, first) >= 0) {
        return 0;
    }
    return find_word(word, second) >= 0 ? 1 : -1;
}

static void take_headings(table *t, char *const *cells, size_t count)
{
    int order[MAX_COLUMNS] = {0, 1, 2};
    unsigned seen = 0;
    for (size_t n = 0; n < count && count <= MAX_COLUMNS; n++) {
        const int place = place_of_heading(cells[n]);
        order[n] = place >= 0 ? place : (int)count - 1;
        seen |= 1U << order[n];
    }
    const bool named = count <= MAX_COLUMNS && seen + 1 == 1U << count;
    t->headings = named && count > 1 ? count : t->headings;
    for (size_t n = 0; n < MAX_COLUMNS; n++) {
        t->order[n] = named ? order[n] : t->order[n];
    }
}

static bool keep_record(table *t, const double *numbers, size_t count, double values[MAX_COLUMNS],
                        failure *why)
{
    if (count < 2 || count > MAX_COLUMNS || (t->columns && count != t->columns)) {
        return refuse(why,
                      "line %zu has %zu columns; give each row time and value, or x, y and value, "
                      "and write decimals with a point",
                      t->lines.number, count);
    }
    t->columns = count;
    const bool named = count == MAX_COLUMNS || t->order[2] == 2;
    for (size_t n = 0; n < count; n++) {
        values[named ? t->order[n] : (int)n] = numbers[n];
    }
    return true;
}

typedef struct {
    char *cells[MAX_COLUMNS];
    double numbers[MAX_COLUMNS];
    const char *not_a_number; /* the first such cell */
    size_t count, words, numeric;
} split_row;

static split_row split_cells(table *t)
{
    split_row row = {0};
    for (char *cell = NULL; (cell = table_next_cell(t)); row.count++) {
        double number = 0;
        if (table_number(t, cell, &number)) {
            row.numeric++;
        } else {
            row.not_a_number = row.not_a_number ? row.not_a_number : cell;
            row.words += isalpha((unsigned char)*cell) || (unsigned char)*cell >= 0x80;
        }
        if (row.count < MAX_COLUMNS) {
            row.cells[row.count] = cell;
            row.numbers[row.count] = number;
        }
    }
    return row;
}

/* Before the data, a row with numbers is a title only if it reads like a sentence. */
static bool is_title(const table *t, const split_row *row)
{
    const bool is_sentence = row->words >= (row->not_a_number == row->cells[0] ? 1 : 2);
    return t->columns == 0 && (row->numeric == 0 || (is_sentence && row->count != t->headings));
}

bool table_next_record(table *t, double values[MAX_COLUMNS], failure *why)
{
    while (table_next_row(t, why)) {
        const split_row row = split_cells(t);
        if (!row.not_a_number) {
            return keep_record(t, row.numbers, row.count, values, why);
        }
        if (!is_title(t, &row)) {
            return refuse(why,
                          "line %zu: \"%.60s\" is not a number; mend the row, or start it with #",
                          t->lines.number, row.not_a_number);
        }
        take_headings(t, row.cells, row.count);
    }
    return false;
}
