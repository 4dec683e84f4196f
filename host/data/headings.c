#include "data/headings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

bool is_time_unit_word(const char *word)
{
    return is_among(word, WORDS("s", "sec", "secs", "second", "seconds", "ms", "min", "mins",
                                "minute", "minutes", "h", "hr", "hrs", "hour", "hours", "d", "day",
                                "days", "week", "weeks", "month", "months", "year", "years"));
}

static bool is_value_unit_word(const char *word)
{
    return is_among(word,
                    WORDS("m", "cm", "mm", "km", "ft", "ftus", "feet", "foot", "inches", "meter",
                          "meters", "metre", "metres", "centimetres", "centimeters", "millimetres",
                          "millimeters", "m/s", "cm/s", "mm/h", "mm/hr", "mm/day", "kt", "knots",
                          "m2/s", "m2s", "m3/s", "m3s", "ft3/s", "l/s", "cfs", "cms", "cumecs",
                          "pa", "hpa", "mbar", "deg", "degrees", "degc", "degf"));
}

bool is_unit_word(const char *word)
{
    return *word == '(' || *word == '[' || is_time_unit_word(word) || is_value_unit_word(word);
}

static void copy_trimmed(char *to, size_t room, const char *from, size_t length)
{
    for (; length > 0 && *from == ' '; length--) {
        from++;
    }
    while (length > 0 && from[length - 1] == ' ') {
        length--;
    }
    snprintf(to, room, "%.*s", (int)length, from);
}

void set_units(heading *h, const char *words)
{
    const bool bracketed = *words == '(' || *words == '[';
    words += bracketed;
    if (*words) {
        copy_trimmed(h->units, sizeof h->units, words, strcspn(words, bracketed ? ")]" : ""));
    }
}

/* "level_ft", "Level in feet", "t/h", "hours since 2024-03-01". In "level_min" it is no minute. */
static void find_bare_units(heading *h)
{
    const bool times = role_of(h) == HEADS_TIME;
    if (is_time_unit_word(h->word) &&
        (strcasestr(h->name, " since 1") || strcasestr(h->name, " since 2"))) {
        set_units(h, h->name);
    }
    for (const char *c = h->name; *c && !*h->units; c++) {
        if (strchr(" _/.-", *c) && (times ? is_time_unit_word(c + 1) : is_value_unit_word(c + 1))) {
            set_units(h, c + 1);
        }
    }
    /* The parameter codes of the US Geological Survey. */
    if (!*h->units && (strstr(h->name, "_00060") || strstr(h->name, "_00065"))) {
        set_units(h, strstr(h->name, "_00060") ? "ft3/s" : "ft");
    }
}

/* Keyboards for Chinese and Japanese give wide ones, of three bytes each. */
static void narrow_brackets(char *words)
{
    static const char *const wide[] = {"（", "）", "［", "］"};
    for (size_t n = 0; n < COUNT_OF(wide); n++) {
        for (char *found = NULL; (found = strstr(words, wide[n]));) {
            *found = "()[]"[n];
            memmove(found + 1, found + 3, strlen(found + 3) + 1);
        }
    }
}

heading parse_heading(const char *words)
{
    heading h = {0};
    copy_trimmed(h.text, sizeof h.text, words, strlen(words));
    narrow_brackets(h.text);
    const size_t bracket = strcspn(h.text, "([");
    copy_trimmed(h.name, sizeof h.name, h.text, bracket);
    for (size_t n = 0; n + 1 < sizeof h.word && isalpha((unsigned char)h.name[n]); n++) {
        h.word[n] = (char)tolower((unsigned char)h.name[n]);
    }
    if (h.text[bracket]) {
        set_units(&h, h.text + bracket);
    } else {
        find_bare_units(&h);
    }
    return h;
}

static bool mentions(const heading *h, const char *const *words)
{
    for (; *words; words++) {
        if (strcasestr(h->name, *words)) {
            return true;
        }
    }
    return false;
}

/* "Model time", "sim_time_h". */
static bool ends_in_time(const char *name)
{
    const char *const time = strcasestr(name, "time");
    return time && time > name && strchr(" _", time[-1]) &&
           (!time[4] || is_time_unit_word(time + 5));
}

heading_role role_of(const heading *h)
{
    const char *const word = h->word;
    const char *const name = h->name;
    if (is_among(word, WORDS("t", "time", "times", "date", "dates", "datetime", "timestamp",
                             "elapsed", "epoch", "unix", "unixtime")) ||
        ends_in_time(name)) {
        return HEADS_TIME;
    }
    if (is_among(word, WORDS("lon", "long", "lng", "longitude", "lat", "latitude"))) {
        return word[1] == 'a' ? HEADS_LATITUDE : HEADS_LONGITUDE;
    }
    if (is_among(word, WORDS("x", "east", "easting", "eastings")) ||
        is_among(name, WORDS("e", "point_x", "utm_x", "utm_e"))) {
        return HEADS_X;
    }
    if (is_among(word, WORDS("y", "north", "northing", "northings")) ||
        is_among(name, WORDS("point_y", "utm_y", "utm_n"))) {
        return HEADS_Y;
    }
    if (is_among(word,
                 WORDS("index", "idx", "row", "id", "fid", "no", "nr", "unnamed", "record")) ||
        is_among(name, WORDS("#", "i"))) {
        return HEADS_INDEX;
    }
    return mentions(h, WORDS("flag", "qual", "qc", "status", "code", "_cd", "_id", "site_no")) ||
                   is_among(name, WORDS("station", "site", "name"))
               ? HEADS_REMARKS
               : HEADS_VALUES;
}
