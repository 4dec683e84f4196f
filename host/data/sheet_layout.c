/* Where a sheet's records start, what its headings are, and what each column holds. */
#include "data/sheet.h"

#include "base/machine.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { SAMPLED_RECORDS = 2000 };

typedef struct {
    size_t figures; /* numbers and dates */
    size_t words;
    bool names_an_axis;
} census;

static bool is_figure(cell_kind kind)
{
    return kind >= CELL_DATE;
}

static bool heads_an_axis(const heading *h)
{
    const heading_role role = role_of(h);
    return (role >= HEADS_TIME && role <= HEADS_LATITUDE) ||
           is_among(h->word, WORDS("year", "yyyy", "yy"));
}

static census take_census(const sheet *s)
{
    census found = {0};
    for (const cell *c = s->cells; c < s->cells + s->count; c++) {
        found.figures += is_figure(c->kind);
        if (c->kind == CELL_WORD) {
            const heading h = parse_heading(c->text);
            found.words += isalpha((unsigned char)*c->text) || (unsigned char)*c->text >= 0x80;
            found.names_an_axis |= s->count > 1 && heads_an_axis(&h);
        }
    }
    return found;
}

static void note_number(column *c, const cell *found, double *last)
{
    const bool first = isnan(*last);
    c->whole = (first || c->whole) && !strpbrk(found->text, ".,eEdD");
    c->counts =
        first ? found->number == 0 || found->number == 1 : c->counts && found->number == *last + 1;
    c->rises = first || (c->rises && found->number > *last);
    c->first = first ? found->number : c->first;
    *last = found->number;
}

/* From the rows that hold enough figures, or from all once the first record is known. Returns the
   line of the last row of headings before them, or 0. */
static size_t sample_columns(sheet *s, failure *why)
{
    size_t seen[MAX_COLUMNS][CELL_KINDS] = {0};
    size_t rows_of_width[MAX_COLUMNS + 1] = {0};
    double last[MAX_COLUMNS];
    size_t records = 0;
    size_t heading_line = 0;
    s->width = 0;
    for (size_t n = 0; n < MAX_COLUMNS; n++) {
        last[n] = NAN;
        s->columns[n].kind = CELL_MISSING;
    }
    for (bool ok = sheet_rewind(s, why);
         ok && records < SAMPLED_RECORDS && table_next_row(&s->table, why) && split_row(s, why);) {
        const census found = s->first_line ? (census){.figures = 2} : take_census(s);
        if (found.figures == 0 && found.names_an_axis && records == 0) {
            heading_line = sheet_line(s);
            s->headings = s->count;
        }
        records += found.figures >= s->least_figures;
        if (found.figures >= s->least_figures) {
            /* The commonest width, while titles may be among the rows. */
            rows_of_width[s->count]++;
            const bool wins = s->first_line ? s->count > s->width
                                            : rows_of_width[s->count] >= rows_of_width[s->width];
            s->width = wins ? s->count : s->width;
        }
        for (size_t n = 0; found.figures >= s->least_figures && n < s->count; n++) {
            column *const c = &s->columns[n];
            const cell_kind kind = s->cells[n].kind;
            seen[n][kind] += kind != CELL_MISSING;
            /* A tie goes to a figure, and not to a title's word or a slip of the pen. */
            c->kind = seen[n][kind] + (kind > c->kind) > seen[n][c->kind] ? kind : c->kind;
            if (kind == CELL_NUMBER) {
                note_number(c, &s->cells[n], &last[n]);
            }
        }
    }
    return heading_line;
}

/* Whether the row starts as the records do: up to their second figure, it has figures where they
   have. */
static bool starts_like_a_record(const sheet *s)
{
    size_t figures = 0;
    for (size_t n = 0; n < s->width && figures < s->least_figures; n++) {
        const cell_kind usual = s->columns[n].kind;
        const cell_kind kind = s->cells[n].kind;
        if (is_figure(usual) ? kind != usual && (kind != CELL_MISSING || figures == 0)
                             : usual == CELL_CLOCK && kind != usual) {
            return false;
        }
        figures += is_figure(usual);
    }
    return figures == s->least_figures &&
           (s->cells[0].kind != CELL_WORD || s->columns[0].kind == CELL_WORD);
}

/* Before the records, a row with figures is a title only if it reads like a sentence, and does not
   stand where a record should. */
static bool is_title(const sheet *s, census found, size_t heading_line)
{
    if (found.figures == 0 || sheet_line(s) < heading_line ||
        (s->count == 1 && s->cells[0].kind == CELL_DATE)) {
        return true;
    }
    const bool is_sentence = found.words >= (s->cells[0].kind == CELL_WORD ? 1 : 2);
    return is_sentence && !starts_like_a_record(s) && !(heading_line && s->count == s->headings);
}

/* The US Geological Survey puts the widths and types of the columns under the headings. */
static bool is_row_of_formats(const sheet *s)
{
    bool formats = true;
    for (const cell *c = s->cells; c < s->cells + s->count; c++) {
        const size_t digits = strspn(c->text, "0123456789");
        formats = formats && digits > 0 && is_among(c->text + digits, WORDS("s", "d", "n"));
    }
    return formats;
}

static bool is_row_of_units(const sheet *s, census found)
{
    bool any = false;
    for (const cell *c = s->cells; c < s->cells + s->count; c++) {
        any = any || is_unit_word(c->text);
    }
    return any && !found.names_an_axis && s->headings > 1 && s->count <= s->headings;
}

/* Whether a word belongs to the heading before it. A `spare` one has no column of its own. */
static bool continues(const heading *before, const char *word, bool spare)
{
    const bool in_brackets = strpbrk(before->text, "([") && !strpbrk(before->text, ")]");
    const bool ends_a_name = is_among(word, WORDS("level", "height", "elevation")) &&
                             !*before->units && role_of(before) == HEADS_VALUES;
    return in_brackets || !*parse_heading(word).name ||
           (spare && (is_unit_word(word) || ends_a_name || is_among(word, WORDS("in"))));
}

typedef enum { AFTER_BRACKETS, AT_WIDE_GAPS, BY_SENSE } heading_breaks;

static bool breaks_before(const cell *c, heading_breaks rule)
{
    const char *const end = c[-1].text + strlen(c[-1].text);
    return rule == AT_WIDE_GAPS ? c->text - end > 1 : strpbrk(c[-1].text, ")]") != NULL;
}

/* The first rule that gives each column a heading. */
static heading_breaks choose_breaks(const sheet *s)
{
    for (heading_breaks rule = AFTER_BRACKETS; rule < BY_SENSE; rule++) {
        size_t count = 1;
        for (size_t n = 1; n < s->count; n++) {
            count += breaks_before(&s->cells[n], rule);
        }
        if (count == s->width) {
            return rule;
        }
    }
    return BY_SENSE;
}

/* Among blanks a heading may have several words. */
static size_t gather_headings(const sheet *s, heading *found)
{
    const heading_breaks rule = choose_breaks(s);
    size_t count = 0;
    for (size_t n = 0; n < s->count; n++) {
        const char *const word = s->cells[n].text;
        const char *const before = count ? found[count - 1].text : "";
        const bool spare = count + s->count - n > s->width;
        const bool joins =
            count > 0 && s->table.separator == ' ' &&
            (rule == BY_SENSE ? count == s->width || continues(&found[count - 1], word, spare)
                              : !breaks_before(&s->cells[n], rule));
        phrase joined;
        snprintf(joined.chars, sizeof joined.chars, "%s %s", joins ? before : "", word);
        count += !joins;
        found[count - 1] = parse_heading(joined.chars);
    }
    return count;
}

/* "units: feet", "Unit,cm". */
static bool take_remark(sheet *s)
{
    const heading h = parse_heading(s->cells[0].text);
    if (!is_among(h.word, WORDS("unit", "units"))) {
        return false;
    }
    const char *const rest = h.text + strlen(h.word) + strspn(h.text + strlen(h.word), " :=");
    set_units(&s->remark, *rest ? rest : s->cells[s->count - 1].text);
    return true;
}

static void take_title(sheet *s, census found, bool is_comment, bool *named)
{
    if (s->count == 0 || take_remark(s) || is_row_of_formats(s)) {
        return;
    }
    if (is_row_of_units(s, found)) {
        /* Blanks hide an empty first cell. */
        const size_t shift =
            s->table.separator == '\t' || s->table.separator == ' ' ? s->headings - s->count : 0;
        for (size_t n = 0; n < s->count; n++) {
            set_units(&s->columns[n + shift].heading, s->cells[n].text);
        }
        *named = true;
        return;
    }
    heading headings[MAX_COLUMNS];
    const size_t count = gather_headings(s, headings);
    const bool starts_well = heads_an_axis(&headings[0]) || is_time_unit_word(headings[0].units) ||
                             is_among(headings[0].name, WORDS("minutes", "hours", "days"));
    const bool fits = count == s->width && (s->count == count || starts_well);
    bool is_headings = fits && (!*named || found.names_an_axis);
    if (is_comment) {
        is_headings = count > 1 && count <= s->width && found.figures == 0 &&
                      (starts_well || (fits && found.names_an_axis));
    } else if (found.figures == 0 && found.names_an_axis) {
        is_headings = is_headings || s->table.separator != ' ' || starts_well;
    }
    if (is_headings) {
        for (size_t n = 0; n < MAX_COLUMNS; n++) {
            s->columns[n].heading = n < count ? headings[n] : (heading){0};
        }
        s->headings = count;
        *named = found.names_an_axis;
    }
}

static void find_first_record(sheet *s, size_t heading_line, failure *why)
{
    bool named = false;
    bool is_comment = false;
    s->headings = 0;
    for (bool ok = sheet_rewind(s, why);
         ok && table_next_row_or_comment(&s->table, &is_comment, why);) {
        failure too_wide = {0};
        if (!split_row(s, is_comment ? &too_wide : why)) {
            ok = is_comment;
            continue;
        }
        const census found = take_census(s);
        if (!is_comment && !is_title(s, found, heading_line)) {
            s->first_line = sheet_line(s);
            return;
        }
        for (size_t n = 0; named && !is_comment && !found.names_an_axis && n < s->count; n++) {
            s->stray_line = strpbrk(s->cells[n].text, "0123456789") ? sheet_line(s) : s->stray_line;
        }
        take_title(s, found, is_comment, &named);
    }
}

/* One heading may cover a date and its time of day, and R gives none to its column of row names. */
static void align_headings(sheet *s)
{
    size_t from = 1;
    size_t shift = 0;
    for (size_t n = 1; s->headings > 0 && s->headings + n <= s->width; n++) {
        shift = s->columns[n].kind == CELL_CLOCK ? n : shift;
    }
    if (shift == 0 && s->headings > 0 && s->headings + 1 == s->width && s->columns[0].counts &&
        (s->columns[1].rises || s->columns[1].kind == CELL_DATE || s->headings > 2)) {
        from = 0;
        shift = 1;
    }
    for (size_t n = s->headings; shift > 0 && n-- > from;) {
        s->columns[n + shift].heading = s->columns[n].heading;
        s->columns[n].heading = (heading){0};
    }
    s->headings += shift;
    s->width = larger(s->width, s->headings);
}

bool learn_layout(sheet *s, failure *why)
{
    const size_t heading_line = sample_columns(s, why);
    find_first_record(s, heading_line, why);
    s->width = 0;
    if (s->first_line && all_well(why)) {
        s->table.doubtful_comma = s->table.doubtful_point = 0;
        s->table.has_decimal_commas = false;
        sample_columns(s, why);
        align_headings(s);
    }
    return all_well(why);
}
