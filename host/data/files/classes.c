#include "data/files/classes.h"

#include "base/numbers.h"
#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

map_class make_class(const char *name, double value)
{
    char *end = NULL;
    const double code = strtod(name, &end);
    const bool is_number = end > name && !end[strspn(end, " ")] && isfinite(code);
    return (map_class){name, is_number ? code : NAN, value};
}

/* Spaces round a word do not count. */
static int compare_words(const char *a, const char *b)
{
    a += strspn(a, " ");
    b += strspn(b, " ");
    while (*a && tolower((unsigned char)*a) == tolower((unsigned char)*b)) {
        a++;
        b++;
    }
    const int first = a[strspn(a, " ")] ? tolower((unsigned char)*a) : 0;
    const int second = b[strspn(b, " ")] ? tolower((unsigned char)*b) : 0;
    return first - second;
}

/* Numbers come before words. */
static int compare_classes(const void *first, const void *second)
{
    const map_class *const a = first;
    const map_class *const b = second;
    if (!isnan(a->code) != !isnan(b->code)) {
        return isnan(a->code) ? 1 : -1;
    }
    return isnan(a->code) ? compare_words(a->name, b->name) : compare_numbers(&a->code, &b->code);
}

bool sort_classes(class_table *t, failure *why)
{
    qsort(t->list, t->count, sizeof *t->list, compare_classes);
    for (size_t n = 1; n < t->count; n++) {
        if (compare_classes(&t->list[n - 1], &t->list[n]) == 0) {
            return refuse(why, "the code \"%.100s\" is listed twice; keep one", t->list[n].name);
        }
    }
    return true;
}

const map_class *find_class(const class_table *t, map_class wanted)
{
    return bsearch(&wanted, t->list, t->count, sizeof *t->list, compare_classes);
}

bool classify(const class_table *t, map_class wanted, double *value, failure *why)
{
    const map_class *const found = find_class(t, wanted);
    *value = found ? found->value : t->otherwise;
    return !isnan(*value) ||
           refuse(
               why,
               "has the code \"%.100s\", which \"classes\" lacks; add it there, or a \"default\"",
               isnan(wanted.code) ? wanted.name : exact_number(wanted.code).chars);
}
