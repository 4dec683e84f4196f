/* A table of harmonic constants, such as one pasted from NOAA's pages. A row has a name and then
   numbers. Other columns are of no account. */
#include "data/tides.h"

#include "base/machine.h"
#include "data/headings.h"
#include "data/table.h"

#include <math.h>
#include <string.h>

enum { AMPLITUDE, PHASE, SPEED, QUANTITIES, MOST_NUMBERS = 16 };

typedef struct {
    table table;
    size_t places[QUANTITIES]; /* among the numbers; MOST_NUMBERS for none */
    bool has_headings;
    size_t name_cell; /* if it is below MOST_NUMBERS, it and the places count all cells */
    char *units;
} reading;

typedef struct {
    const char *name;
    double numbers[MOST_NUMBERS];
    size_t count;
} row;

static int quantity_of(const heading *h)
{
    if (strcasestr(h->name, "err") || strcasestr(h->name, "_ci")) {
        return QUANTITIES;
    }
    if (is_among(h->word, WORDS("amplitude", "amp", "ampl", "a", "h"))) {
        return AMPLITUDE;
    }
    if (is_among(h->word, WORDS("phase", "pha", "g", "lag", "epoch"))) {
        return PHASE;
    }
    return is_among(h->word, WORDS("speed")) ? SPEED : QUANTITIES;
}

/* Where a separator parts the cells, the columns may come in any order. */
static void take_columns(reading *r, char *const *cells, size_t count)
{
    size_t places[QUANTITIES + 1] = {MOST_NUMBERS, MOST_NUMBERS, MOST_NUMBERS};
    for (size_t n = smaller(count, MOST_NUMBERS); n-- > 0;) {
        const heading h = parse_heading(cells[n]);
        places[quantity_of(&h)] = n;
        r->name_cell =
            is_among(h.name, WORDS("name", "constituent", "tide", "wave")) ? n : r->name_cell;
    }
    if (r->name_cell < MOST_NUMBERS) {
        memcpy(r->places, places, sizeof r->places);
    }
}

/* Among blanks a heading may have several words, so the first that is known starts the count. */
static void take_headings(reading *r, char *const *cells, size_t count)
{
    size_t places[QUANTITIES + 1] = {MOST_NUMBERS, MOST_NUMBERS, MOST_NUMBERS};
    heading amplitude = {0};
    size_t place = 0;
    for (size_t n = 0; n < count; n++) {
        const heading h = parse_heading(cells[n]);
        const int quantity = quantity_of(&h);
        if (!*h.name && place == places[AMPLITUDE] + 1) {
            set_units(&amplitude, cells[n]);
        } else if (*h.name && (place > 0 || quantity < QUANTITIES ||
                               is_among(h.word, WORDS("freq", "frequency", "period")))) {
            amplitude = quantity == AMPLITUDE ? h : amplitude;
            places[quantity] = places[quantity] < MOST_NUMBERS ? places[quantity] : place;
            place++;
        }
    }
    if (places[AMPLITUDE] < MOST_NUMBERS && places[PHASE] < MOST_NUMBERS) {
        memcpy(r->places, places, sizeof r->places);
        r->has_headings = true;
        take_columns(r, cells, r->table.separator == ' ' ? 0 : count);
    }
    if (*amplitude.units) {
        memcpy(r->units, amplitude.units, sizeof amplitude.units);
    }
}

/* The page's own note, if it was pasted too. */
static bool take_title(reading *r, const char *line, failure *why)
{
    if (strcasestr(line, "in feet")) {
        memcpy(r->units, "ft", sizeof "ft");
    }
    return !(strcasestr(line, "phase") && strcasestr(line, "local")) ||
           refuse(why, "line %zu: its phases are in local time; fetch the table in GMT",
                  r->table.lines.number);
}

static row split_record(table *t, char *const *cells, size_t count)
{
    row found = {NULL, {0}, 0};
    for (size_t n = 0; n < count && found.count < MOST_NUMBERS; n++) {
        const bool is_number = table_number(t, cells[n], &found.numbers[found.count]);
        if (found.name && !is_number) {
            break;
        }
        found.count += found.name != NULL;
        found.name = found.name || is_number || !*cells[n] ? found.name : cells[n];
    }
    return found;
}

static row split_by_columns(reading *r, char *const *cells, size_t count)
{
    row found = {
        r->name_cell < count ? cells[r->name_cell] : NULL, {0}, smaller(count, MOST_NUMBERS)};
    for (size_t n = 0; n < found.count; n++) {
        found.numbers[n] =
            table_number(&r->table, cells[n], &found.numbers[n]) ? found.numbers[n] : NAN;
    }
    return found;
}

static bool take_record(const reading *r, const row *found, tide *t, failure *why)
{
    const size_t *const at = r->places;
    if (at[AMPLITUDE] >= found->count || at[PHASE] >= found->count ||
        (!r->has_headings && found->count > QUANTITIES) ||
        !isfinite(found->numbers[at[AMPLITUDE]] + found->numbers[at[PHASE]])) {
        return refuse(why, "is not plainly a name, an amplitude and a phase; mend the row, or "
                           "give the columns those headings");
    }
    if (!add_harmonic(t, found->name, found->numbers[at[AMPLITUDE]], found->numbers[at[PHASE]],
                      why)) {
        return false;
    }
    const double speed = speed_of(t->harmonics[t->count - 1].constituent);
    return at[SPEED] >= found->count || !(fabs(found->numbers[at[SPEED]] - speed) > 0.01) ||
           refuse(why,
                  "%.60s has the speed %.9g, and not %.7f degrees an hour; check the order of the "
                  "columns, and give them headings",
                  found->name, found->numbers[at[SPEED]], speed);
}

static bool take_row(reading *r, bool is_comment, tide *t, failure *why)
{
    char *cells[2 * MOST_NUMBERS] = {NULL};
    size_t count = 0;
    const bool heeded = t->count > 0 || take_title(r, r->table.rest, why);
    table_split_at_tabs(&r->table);
    while (count < COUNT_OF(cells) && (cells[count] = table_next_cell(&r->table))) {
        count++;
    }
    const row found = r->name_cell < MOST_NUMBERS && r->table.separator != ' '
                          ? split_by_columns(r, cells, count)
                          : split_record(&r->table, cells, count);
    const bool is_record = !is_comment && found.name && *found.name &&
                           (found.count > (size_t) !(t->count > 0 || r->has_headings) ||
                            add_harmonic(&(tide){0}, found.name, 0, 0, &(failure){0}));
    if (!is_record && t->count == 0) {
        take_headings(r, cells, count);
    }
    return heeded && (!is_record || take_record(r, &found, t, why) ||
                      fail_within(why, "line %zu", r->table.lines.number));
}

bool load_harmonics(const char *path, tide *t, char units[64], failure *why)
{
    reading r = {.places = {AMPLITUDE, PHASE, SPEED}, .name_cell = MOST_NUMBERS, .units = units};
    bool is_comment = false;
    *units = '\0';
    for (bool ok = table_open(&r.table, path, why);
         ok && table_next_row_or_comment(&r.table, &is_comment, why);) {
        ok = take_row(&r, is_comment, t, why);
    }
    return table_close(&r.table, why) && all_well(why) &&
           (t->count > 0 || refuse(why, "holds no constituents; give rows of name, amplitude and "
                                        "phase, such as M2 0.171 59.4"));
}
