/* Growing strings, UTF-8, lists of words, and numbers as text. */
#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool reserve(text *t, size_t extra)
{
    if (!t->failed && t->length + extra >= t->capacity) {
        const size_t capacity = t->length + extra + t->capacity + 64;
        char *chars = realloc(t->chars, capacity);
        t->failed = !chars;
        if (chars) {
            t->chars = chars;
            t->capacity = capacity;
        }
    }
    return !t->failed;
}

void text_append(text *t, const char *chars, size_t count)
{
    if (reserve(t, count)) {
        memcpy(t->chars + t->length, chars, count);
        t->length += count;
        t->chars[t->length] = '\0';
    }
}

void text_append_code_point(text *t, long code)
{
    char bytes[4];
    const size_t count =
        1 + (size_t)(code >= 0x80) + (size_t)(code >= 0x800) + (size_t)(code >= 0x10000);
    for (size_t n = count - 1; n > 0; n--, code >>= 6) {
        bytes[n] = (char)(0x80 | (code & 0x3f));
    }
    bytes[0] = (char)(count == 1 ? code : (0xf00 >> count) | code);
    text_append(t, bytes, count);
}

void text_format(text *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t count = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (reserve(t, count)) {
        va_start(arguments, format);
        vsnprintf(t->chars + t->length, count + 1, format, arguments);
        va_end(arguments);
        t->length += count;
    }
}

void text_free(text *t)
{
    free(t->chars);
    *t = (text){0};
}

const char *base_name(const char *path)
{
    const char *const slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

int find_word(const char *word, const char *const *words)
{
    for (int n = 0; words[n]; n++) {
        if (strcmp(word, words[n]) == 0) {
            return n;
        }
    }
    return -1;
}

bool is_among(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0) {
        words++;
    }
    return *words != NULL;
}

/* The Levenshtein distance between the starts of two words, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 32 };
    const size_t a_length = strnlen(a, LONGEST);
    const size_t b_length = strnlen(b, LONGEST);
    size_t row[LONGEST + 1];
    for (size_t j = 0; j <= LONGEST; j++) {
        row[j] = j;
    }
    for (size_t i = 0; i < a_length; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < b_length; j++) {
            const size_t replaced =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j]));
            const size_t skipped = 1 + (row[j] < row[j + 1] ? row[j] : row[j + 1]);
            diagonal = row[j + 1];
            row[j + 1] = replaced < skipped ? replaced : skipped;
        }
    }
    return row[b_length];
}

const char *nearest_word(const char *word, const char *const *words)
{
    const char *nearest = "";
    size_t least = SIZE_MAX;
    for (; *words; words++) {
        const size_t distance = edit_distance(word, *words);
        if (distance < least) {
            least = distance;
            nearest = *words;
        }
    }
    return nearest;
}

phrase suggest_word(const char *word, const char *const *words)
{
    const char *const nearest = nearest_word(word, words);
    phrase suggestion = {"."};
    if (edit_distance(word, nearest) <= strlen(word) / 2 + 1 || strcasestr(word, nearest) ||
        strcasestr(nearest, word)) {
        snprintf(suggestion.chars, sizeof suggestion.chars, "; did you mean \"%s\"?", nearest);
    }
    return suggestion;
}

phrase list_words(const char *const *words)
{
    phrase list = {""};
    for (size_t n = 0; words[n]; n++) {
        const size_t used = strlen(list.chars);
        snprintf(list.chars + used, sizeof list.chars - used, "%s%s", n ? ", " : "", words[n]);
    }
    return list;
}

phrase describe_bytes(double bytes)
{
    static const char *const units[] = {"KiB", "MiB", "GiB", "TiB", "PiB"};
    size_t unit = 0;
    for (bytes /= 1024; bytes >= 1000 && unit + 1 < COUNT_OF(units); unit++) {
        bytes /= 1024;
    }
    phrase size;
    snprintf(size.chars, sizeof size.chars, "%.1f %s", bytes, units[unit]);
    return size;
}

phrase exact_number(double value)
{
    phrase number;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.chars, sizeof number.chars, "%.*g", digits, value);
        if (strtod(number.chars, NULL) == value) {
            break;
        }
    }
    return number;
}

double decimal_multiple(double step, double k)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", step * k);
    return strtod(digits, NULL);
}

size_t valid_utf8_length(const char *chars)
{
    const unsigned char *const start = (const unsigned char *)chars;
    const unsigned char *c = start;
    while (*c) {
        const int extra = (*c >= 0xc2) + (*c >= 0xe0) + (*c >= 0xf0);
        bool valid = *c < 0x80 || (extra > 0 && *c <= 0xf4);
        for (int n = 1; valid && n <= extra; n++) {
            valid = (c[n] & 0xc0) == 0x80;
        }
        if (!valid) {
            break;
        }
        c += 1 + extra;
    }
    return (size_t)(c - start);
}

void make_printable(char *chars, const char *allowed_controls)
{
    for (char *c = chars; *(c += valid_utf8_length(c));) {
        *c = '?';
    }
    for (char *c = chars; *c; c++) {
        if (iscntrl((unsigned char)*c) && (unsigned char)*c < 0x80 &&
            !strchr(allowed_controls, *c)) {
            *c = ' ';
        }
    }
}

bool starts_with(const char *word, const char *const *starts)
{
    while (*starts && strncasecmp(word, *starts, strlen(*starts)) != 0) {
        starts++;
    }
    return *starts != NULL;
}

static int compare_words(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char *find_repeated(const char **words, size_t count)
{
    qsort(words, count, sizeof *words, compare_words);
    for (size_t n = 1; n < count; n++) {
        if (strcmp(words[n - 1], words[n]) == 0) {
            return words[n];
        }
    }
    return NULL;
}
