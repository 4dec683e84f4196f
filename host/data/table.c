#include "data/table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

bool table_open(table *t, const char *path, failure *why)
{
    *t = (table){0};
    return lines_open(&t->lines, path, why);
}

bool table_close(table *t, failure *why)
{
    lines_close(&t->lines);
    return check_separators(t, why);
}

bool check_separators(const table *t, failure *why)
{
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
    if (!strpbrk(row, ",;|")) {
        return ' ';
    }
    bool quoted = false;
    bool commas_separate = false;
    bool any_comma = false;
    bool any_blank = false;
    bool whole_so_far = true; /* this word */
    for (const char *c = row; *c; c++) {
        quoted ^= *c == '"';
        if (quoted) {
            continue;
        }
        if (*c == ';' || *c == '|') {
            return *c;
        }
        if (*c == ',') {
            any_comma = true;
            commas_separate |= !whole_so_far || c == row || !isdigit((unsigned char)c[-1]) ||
                               !isdigit((unsigned char)c[1]);
        }
        const bool blank = *c == ' ' || *c == '\t';
        const bool in_sign = (*c == '-' || *c == '+' || (unsigned char)*c >= 0x80) &&
                             (c == row || !isalnum((unsigned char)c[-1]));
        any_blank |= blank;
        whole_so_far = blank || (whole_so_far && (isdigit((unsigned char)*c) || in_sign));
    }
    /* Between tabs, a comma may belong to a date or a heading. */
    const bool tabbed =
        any_comma && strchr(row, '\t') && !strstr(row, ",\t") && !strstr(row, "\t,");
    return !tabbed && (commas_separate || (any_comma && !any_blank && !t->has_decimal_commas))
               ? ','
               : ' ';
}

/* A spreadsheet's error value is no comment: it stands where a number should. */
static bool is_comment(const char *row)
{
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
    bool comment = *row == '#' || *row == '%';
    for (size_t n = 0; comment && n < COUNT_OF(errors); n++) {
        comment = strncmp(row, errors[n], strlen(errors[n])) != 0;
    }
    return comment;
}

static bool next_row(table *t, bool with_comments, bool *comment, failure *why)
{
    while (lines_next(&t->lines, why)) {
        char *row = t->lines.line.chars;
        row += strspn(row, " \t");
        *comment = is_comment(row);
        row += *comment ? strspn(row, "#% \t") : 0;
        size_t length = *comment && !with_comments ? 0 : strlen(row);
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

bool table_next_row(table *t, failure *why)
{
    bool comment = false;
    return next_row(t, false, &comment, why);
}

bool table_next_row_or_comment(table *t, bool *comment, failure *why)
{
    return next_row(t, true, comment, why);
}

bool table_split_at_tabs(table *t)
{
    bool tabbed = t->separator == ' ' && strchr(t->rest, '\t');
    for (const char *piece = t->rest; tabbed && *piece; piece += strspn(piece, " \t")) {
        const size_t length = strcspn(piece, "\t");
        const size_t first = strcspn(piece, " \t");
        const bool several = first + strspn(piece + first, " ") < length;
        tabbed = !several || strspn(piece, "0123456789.,+-eEdD ") < length;
        piece += length;
    }
    if (tabbed) {
        t->separator = '\t';
    }
    return tabbed;
}

char *table_next_cell(table *t)
{
    if (!t->rest) {
        return NULL;
    }
    char *start = t->rest + strspn(t->rest, t->separator == '\t' ? " " : " \t");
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
