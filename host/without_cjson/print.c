#include <cjson/cJSON.h>

#include "base/text.h"

#include <math.h>
#include <string.h>

static void print_string(text *out, const char *words)
{
    static const char escaped[] = "\"\\\b\f\n\r\t";
    text_append(out, "\"", 1);
    for (const char *c = words; c && *c; c++) {
        const char *const special = strchr(escaped, *c);
        if (special) {
            text_format(out, "\\%c", "\"\\bfnrt"[special - escaped]);
        } else if ((unsigned char)*c < ' ') {
            text_format(out, "\\u%04x", (unsigned)*c);
        } else {
            text_append(out, c, 1);
        }
    }
    text_append(out, "\"", 1);
}

static void begin_line(text *out, int depth)
{
    text_append(out, "\n", 1);
    for (int n = 0; n < depth; n++) {
        text_append(out, "\t", 1);
    }
}

static void print_value(text *out, const cJSON *item, bool in_lines, int depth);

/* NOLINTNEXTLINE(misc-no-recursion): the nesting has a limit. */
static void print_children(text *out, const cJSON *parent, bool in_lines, int depth)
{
    const bool is_object = parent->type == cJSON_Object;
    text_append(out, is_object ? "{" : "[", 1);
    for (const cJSON *item = parent->child; item; item = item->next) {
        if (is_object && in_lines) {
            begin_line(out, depth + 1);
        }
        if (is_object) {
            print_string(out, item->string);
            text_append(out, ":\t", in_lines ? 2 : 1);
        }
        print_value(out, item, in_lines, depth + 1);
        if (item->next) {
            text_append(out, ", ", in_lines && !is_object ? 2 : 1);
        }
    }
    if (is_object && in_lines) {
        begin_line(out, depth);
    }
    text_append(out, is_object ? "}" : "]", 1);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void print_value(text *out, const cJSON *item, bool in_lines, int depth)
{
    if (item->type == cJSON_Array || item->type == cJSON_Object) {
        print_children(out, item, in_lines, depth);
    } else if (item->type == cJSON_String) {
        print_string(out, item->valuestring);
    } else if (item->type == cJSON_Raw) {
        text_format(out, "%s", item->valuestring);
    } else if (item->type == cJSON_Number && isfinite(item->valuedouble)) {
        text_format(out, "%s", exact_number(item->valuedouble).chars);
    } else if (cJSON_IsBool(item)) {
        text_format(out, "%s", item->type == cJSON_True ? "true" : "false");
    } else {
        text_format(out, "null");
    }
}

char *print_json(const cJSON *item, bool in_lines)
{
    text out = {0};
    if (item) {
        print_value(&out, item, in_lines, 0);
    }
    if (out.failed) {
        text_free(&out);
        return NULL;
    }
    return out.chars;
}
