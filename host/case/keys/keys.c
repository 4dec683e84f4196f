/* Walks the JSON tree, and reads numbers, strings, choices and lists from it. */
#include "case/keys/keys.h"

#include "base/limits.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void record_refusal(node n, const char *format, ...)
{
    char problem[sizeof n.reader->why->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    record_failure(n.reader->why, RIPA_BAD_INPUT, "%s: %s", *n.key ? n.key : "the case", problem);
}

node child(node parent, const char *name)
{
    node n = {.reader = parent.reader,
              .json = cJSON_IsObject(parent.json)
                          ? cJSON_GetObjectItemCaseSensitive(parent.json, name)
                          : NULL};
    snprintf(n.key, sizeof n.key, "%.60s%s%.60s", parent.key, *parent.key ? "." : "", name);
    return n;
}

node element(node list, const cJSON *item, size_t index)
{
    node n = {.reader = list.reader, .json = item, .index = index};
    snprintf(n.key, sizeof n.key, "%.100s[%zu]", list.key, index);
    return n;
}

node first_given(node parent, const char *const *names)
{
    while (names[1] && !child(parent, *names).json) {
        names++;
    }
    return child(parent, *names);
}

size_t count_entries(node n)
{
    return cJSON_IsArray(n.json) ? (size_t)cJSON_GetArraySize(n.json) : n.json != NULL;
}

node first_entry(node n)
{
    n.index = 0;
    return n.json && cJSON_IsArray(n.json) ? element(n, n.json->child, 0) : n;
}

node next_entry(node n, node entry)
{
    return element(n, cJSON_IsArray(n.json) ? entry.json->next : NULL, entry.index + 1);
}

bool require(node n, const char *what_to_give)
{
    return n.json || refuse_key(n, "this key is missing; give %s", what_to_give);
}

bool forbid(node n, const char *reason)
{
    return !n.json || refuse_key(n, "%s; remove this key", reason);
}

static bool refuse_type(node n, const char *wanted)
{
    const char *const types[] = {"a number",  "a string", "a list",
                                 "an object", "null",     "true or false"};
    const bool is[] = {cJSON_IsNumber(n.json), cJSON_IsString(n.json), cJSON_IsArray(n.json),
                       cJSON_IsObject(n.json), cJSON_IsNull(n.json)};
    size_t type = 0;
    while (type < COUNT_OF(is) && !is[type]) {
        type++;
    }
    return refuse_key(n, "must be %s, not %s", wanted, types[type]);
}

bool read_object(node n, const char *const *keys)
{
    if (!n.json) {
        return true;
    }
    if (!cJSON_IsObject(n.json)) {
        return refuse_type(n, "an object in { }");
    }
    if (cJSON_GetArraySize(n.json) > MAX_KEYS) {
        return refuse_key(n, "has more than the limit of %d keys", MAX_KEYS);
    }
    for (const cJSON *member = n.json->child; member; member = member->next) {
        const node named = child(n, member->string);
        const bool is_spare = n.spare_key && strcmp(member->string, n.spare_key) == 0;
        if (keys && !is_spare && find_word(member->string, keys) < 0) {
            return refuse_key(named, "unknown key%s The keys here are: %s",
                              suggest_word(member->string, keys).chars, list_words(keys).chars);
        }
        if (named.json != member) {
            return refuse_key(named, "duplicate key; keep one of the two");
        }
    }
    return true;
}

bool read_number(node n, number_range range, double *value)
{
    if (!n.json) {
        return true;
    }
    if (!cJSON_IsNumber(n.json)) {
        return refuse_type(n, "a number");
    }
    *value = n.json->valuedouble;
    return check_range(n, range, *value);
}

bool check_range(node n, number_range range, double value)
{
    if (!isfinite(value)) {
        return refuse_key(n, "is not finite; give a number below 1e308");
    }
    if ((range == POSITIVE && value <= 0) || (range == NOT_NEGATIVE && value < 0)) {
        return refuse_key(n, "must be %s, not %g", range == POSITIVE ? "positive" : "0 or more",
                          value);
    }
    return true;
}

bool read_flag(node n, bool *value)
{
    *value = n.json ? cJSON_IsTrue(n.json) : *value;
    return !n.json || cJSON_IsBool(n.json) || refuse_type(n, "true or false");
}

bool read_string(node n, const char **value)
{
    if (!n.json) {
        return true;
    }
    if (!cJSON_IsString(n.json)) {
        return refuse_type(n, "a string");
    }
    *value = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.json->valuestring);
    return *value != NULL;
}

bool read_label(node n, const char **value)
{
    if (!cJSON_IsNumber(n.json)) {
        return read_string(n, value);
    }
    *value = arena_format(&n.reader->spec->memory, n.reader->why, "%.15g", n.json->valuedouble);
    return *value != NULL;
}

bool read_choice(node n, const char *const *names, int *choice)
{
    if (!n.json) {
        return true;
    }
    if (!cJSON_IsString(n.json)) {
        return refuse_type(n, "a string");
    }
    const char *const word = n.json->valuestring;
    *choice = find_word(word, names);
    return *choice >= 0 || refuse_key(n, "\"%.100s\" is unknown%s The choices are: %s", word,
                                      suggest_word(word, names).chars, list_words(names).chars);
}

bool read_list(node n, number_reader *read, const double **values, size_t *count)
{
    if (!n.json) {
        return true;
    }
    if (!cJSON_IsArray(n.json)) {
        return refuse_type(n, "a list of numbers in [ ]");
    }
    double *list = arena_allocate(&n.reader->spec->memory, (size_t)cJSON_GetArraySize(n.json),
                                  sizeof *list, n.reader->why);
    *values = list;
    *count = 0;
    for (const cJSON *item = n.json->child; list && item; item = item->next, ++*count) {
        if (!read(element(n, item, *count), ANY_NUMBER, &list[*count])) {
            return false;
        }
    }
    return list != NULL;
}

bool read_ascending(node n, number_reader *read, const double **values, size_t *count)
{
    const bool ok = read_list(n, read, values, count);
    for (size_t k = 1; ok && n.json && k < *count; k++) {
        if ((*values)[k] <= (*values)[k - 1]) {
            return refuse_key(element(n, NULL, k),
                              "%g is not above the %g before it; the list must increase",
                              (*values)[k], (*values)[k - 1]);
        }
    }
    return ok;
}

bool read_crs(node n, stated_crs *crs)
{
    const char *given = NULL;
    return read_string(n, &given) &&
           (!given || parse_crs(given, crs, &n.reader->spec->memory, n.reader->why) ||
            blame_key(n));
}

bool read_selections(node n, raster *r)
{
    arena *const memory = &n.reader->spec->memory;
    if (!n.json || !read_object(n, NULL)) {
        return !n.json;
    }
    selection *next =
        arena_allocate(memory, (size_t)cJSON_GetArraySize(n.json), sizeof *next, n.reader->why);
    r->selections = next;
    for (const cJSON *item = n.json->child; next && item; item = item->next) {
        const node entry = child(n, item->string);
        const double index = cJSON_IsNumber(item) ? item->valuedouble : NAN;
        *next =
            (selection){arena_format(memory, n.reader->why, "%s", item->string), NO_INDEX, NULL};
        if (!read_label(entry, &next->value)) {
            return false;
        }
        if (index >= 0 && index == floor(index) && index <= 0x1p53) {
            next->index = (size_t)index;
        } else if (next->value && strcmp(next->value, "mean") == 0) {
            next->index = MEAN_OF_ALL;
        }
        next++;
        r->selection_count++;
    }
    return all_well(n.reader->why);
}

static node member_node(node n, const cJSON *member)
{
    return member ? child(n, member->string) : (node){.reader = n.reader};
}

node first_member(node n)
{
    return member_node(n, cJSON_IsObject(n.json) ? n.json->child : NULL);
}

node next_member(node n, node member)
{
    return member_node(n, member.json->next);
}
