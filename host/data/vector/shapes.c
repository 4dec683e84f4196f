/* Builds a set of shapes, a vertex at a time. */
#include "data/vector/shapes.h"

#include "data/table/headings.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

void add_vertex(shape_set *set, double x, double y)
{
    text_append(&set->places[X], (const char *)&x, sizeof x);
    text_append(&set->places[Y], (const char *)&y, sizeof y);
}

void add_height(shape_set *set, double height)
{
    text_append(&set->heights, (const char *)&height, sizeof height);
}

void end_part(shape_set *set, part_kind kind)
{
    const shape_part *const last = part_count(set) ? &parts_of(set)[part_count(set) - 1] : NULL;
    const size_t first = last ? last->first + last->count : 0;
    const shape_part part = {kind, first, vertex_count(set) - first, shape_count(set)};
    text_append(&set->parts, (const char *)&part, part.count > 0 ? sizeof part : 0);
}

void end_shape(shape_set *set, double value)
{
    text_append(&set->values, (const char *)&value, sizeof value);
}

void end_outline(const shape_request *request, shape_set *set, size_t vertices)
{
    end_part(set, request->as_lines || vertices < 3 ? PART_LINE : PART_OUTLINE);
    end_shape(set, NAN);
}

void add_word(shape_set *set, const char *word)
{
    text_append(&set->word_starts, (const char *)&set->words.length, sizeof set->words.length);
    text_append(&set->words, word, strlen(word) + 1);
}

const char *attribute_name(const shape_set *set, int attribute)
{
    return set->words.chars + ((const size_t *)set->word_starts.chars)[attribute];
}

const char *attribute_value(const shape_set *set, size_t shape, int attribute)
{
    const size_t n = (shape + 1) * set->attribute_count + (size_t)attribute;
    return set->words.chars + ((const size_t *)set->word_starts.chars)[n];
}

/* "Invert from (m)" and "invert_from_m" are both "invert_from". */
static bool is_named_with_unit(const char *own, const char *name)
{
    /* This is asked of every column for each size of each shape, so most are spared the parsing. */
    if (strncasecmp(own + strspn(own, " \t"), name, 1) != 0) {
        return false;
    }
    const heading h = parse_heading(own);
    size_t n = 0;
    while (name[n] && (tolower((unsigned char)h.name[n]) == tolower((unsigned char)name[n]) ||
                       (h.name[n] == ' ' && name[n] == '_'))) {
        n++;
    }
    return !name[n] && (!h.name[n] || (strchr(" _", h.name[n]) && *h.units &&
                                       strcasecmp(h.name + n + 1, h.units) == 0));
}

int find_attribute(const shape_set *set, const char *name)
{
    enum { SHORT_NAME = 10 };
    int found = -1;
    for (int n = 0; *name && n < (int)set->attribute_count; n++) {
        const char *const own = attribute_name(set, n);
        if (strcasecmp(own, name) == 0) {
            return n;
        }
        const bool is_cut = strlen(own) == SHORT_NAME && strncasecmp(own, name, SHORT_NAME) == 0;
        found = found < 0 && (is_cut || is_named_with_unit(own, name)) ? n : found;
    }
    return found;
}

phrase list_attributes(const shape_set *set)
{
    phrase list = {""};
    for (int n = 0; n < (int)set->attribute_count; n++) {
        add_item(&list, "%s", attribute_name(set, n));
    }
    return *list.chars ? list : (phrase){"none"};
}

bool shapes_sound(const shape_set *set, failure *why)
{
    return !(set->places[X].failed || set->places[Y].failed || set->parts.failed ||
             set->values.failed || set->heights.failed || set->words.failed ||
             set->word_starts.failed) ||
           out_of_memory(why);
}

void shapes_free(shape_set *set)
{
    text_free(&set->places[X]);
    text_free(&set->places[Y]);
    text_free(&set->parts);
    text_free(&set->values);
    text_free(&set->heights);
    text_free(&set->words);
    text_free(&set->word_starts);
}
