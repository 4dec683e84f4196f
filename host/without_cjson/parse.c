#include <cjson/cJSON.h>

#include "base/text.h"

#include <ctype.h>
#include <string.h>

static void skip_spaces(const char **at)
{
    while (**at && (unsigned char)**at <= ' ') {
        ++*at;
    }
}

static bool take(const char **at, const char *word)
{
    skip_spaces(at);
    const bool found = strncmp(*at, word, strlen(word)) == 0;
    *at += found ? strlen(word) : 0;
    return found;
}

/* \uXXXX, or -1. */
static long take_utf16(const char **at)
{
    if (strncmp(*at, "\\u", 2) != 0 || strspn(*at + 2, "0123456789abcdefABCDEF") < 4) {
        return -1;
    }
    char digits[5] = "";
    memcpy(digits, *at + 2, 4);
    *at += 6;
    return strtol(digits, NULL, 16);
}

static bool take_code_point(const char **at, text *words)
{
    long point = take_utf16(at);
    if (point >> 10 == 0xd800 >> 10) {
        const long low = take_utf16(at);
        point = low >> 10 == 0xdc00 >> 10 ? 0x10000 + ((point & 0x3ff) << 10 | (low & 0x3ff)) : -1;
    }
    if (point < 0 || point >> 10 == 0xdc00 >> 10) {
        return false;
    }
    text_append_code_point(words, point);
    return true;
}

static char *take_string(const char **at)
{
    static const char escapes[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    text words = {0};
    bool ok = take(at, "\"");
    text_append(&words, "", 0);
    while (ok && **at != '"') {
        const char *const escape = **at == '\\' && (*at)[1] ? strchr(escapes, (*at)[1]) : NULL;
        if (escape) {
            text_append(&words, meanings + (escape - escapes), 1);
            *at += 2;
        } else if (**at && **at != '\\') {
            text_append(&words, (*at)++, 1);
        } else {
            ok = take_code_point(at, &words);
        }
    }
    if (!ok || words.failed) {
        text_free(&words);
        return NULL;
    }
    ++*at;
    return words.chars;
}

/* Like cJSON it takes 01 and 1., but no hexadecimal and no word. */
static bool take_number(const char **at, double *number)
{
    char *const digits = strndup(*at, strspn(*at, "0123456789+-.eE"));
    char *end = digits;
    if (digits && (*digits == '-' || isdigit((unsigned char)*digits))) {
        *number = strtod(digits, &end);
    }
    const bool found = end != digits;
    *at += found ? end - digits : 0;
    free(digits);
    return found;
}

static bool take_value(const char **at, cJSON *item);

/* NOLINTNEXTLINE(misc-no-recursion): the nesting has a limit. */
static bool take_children(const char **at, cJSON *parent, int type, const char *closing)
{
    parent->type = type;
    if (take(at, closing)) {
        return true;
    }
    cJSON **link = &parent->child;
    do {
        cJSON *const item = *link = new_json(cJSON_NULL, NULL, 0);
        if (!item ||
            (type == cJSON_Object && !((item->string = take_string(at)) && take(at, ":"))) ||
            !take_value(at, item)) {
            return false;
        }
        link = &item->next;
    } while (take(at, ","));
    return take(at, closing);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool take_value(const char **at, cJSON *item)
{
    static const char *const constants[] = {
        [cJSON_NULL] = "null", [cJSON_False] = "false", [cJSON_True] = "true"};
    for (item->type = cJSON_NULL; item->type <= cJSON_True; item->type++) {
        if (take(at, constants[item->type])) {
            return true;
        }
    }
    if (take(at, "[")) {
        return take_children(at, item, cJSON_Array, "]");
    }
    if (take(at, "{")) {
        return take_children(at, item, cJSON_Object, "}");
    }
    item->type = **at == '"' ? cJSON_String : cJSON_Number;
    return item->type == cJSON_String ? (item->valuestring = take_string(at)) != NULL
                                      : take_number(at, &item->valuedouble);
}

cJSON *cJSON_ParseWithOpts(const char *source, const char **end, bool nothing_may_follow)
{
    cJSON *const root = new_json(cJSON_NULL, NULL, 0);
    *end = source + (strncmp(source, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
    if (root && take_value(end, root)) {
        skip_spaces(end);
        if (!**end || !nothing_may_follow) {
            return root;
        }
    }
    cJSON_Delete(root);
    return NULL;
}
