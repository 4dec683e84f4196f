/* The key `classes`: from the codes of a map to the values of a field. */
#include "base/limits.h"
#include "case/keys/reports.h"
#include "case/values/tables.h"
#include "case/values/values.h"

#include <strings.h>

typedef struct {
    class_table *table;
    text list;
    arena *owner;
} class_list;

static bool add_class(class_list *c, const char *name, double value, failure *why)
{
    const char *const kept = arena_format(c->owner, why, "%s", name);
    if (kept && strcasecmp(name, "default") == 0) {
        c->table->otherwise = value;
    } else if (kept) {
        const map_class own = make_class(kept, value);
        text_append(&c->list, (const char *)&own, sizeof own);
    }
    return kept && (c->list.length / sizeof(map_class) <= MAX_CLASSES ||
                    refuse(why, "has more than the limit of %d classes", MAX_CLASSES));
}

static bool read_listed(node n, class_list *c)
{
    const bool in_pairs = cJSON_IsArray(n.json);
    bool ok = in_pairs || read_object(n, NULL);
    for (node entry = in_pairs ? first_entry(n) : first_member(n); ok && entry.json;
         entry = in_pairs ? next_entry(n, entry) : next_member(n, entry)) {
        const char *name = entry.json->string;
        double value = 0;
        if (in_pairs && (!cJSON_IsArray(entry.json) || count_entries(entry) != 2)) {
            return refuse_key(entry, "must be a code and its value, as in [11, 0.03]");
        }
        ok = (!in_pairs || read_label(first_entry(entry), &name)) &&
             read_number(in_pairs ? next_entry(entry, first_entry(entry)) : entry, ANY_NUMBER,
                         &value) &&
             (add_class(c, name, value, n.reader->why) || blame_key(n));
    }
    return ok;
}

/* The codes are in the column "code", or else the first, unless the case names another. */
static bool read_rows(node n, sheet *s, void *context)
{
    class_list *const c = context;
    failure *const why = n.reader->why;
    const char *names[2] = {"1", NULL};
    size_t columns[2] = {0};
    bool taken[MAX_COLUMNS] = {false};
    for (size_t k = 0; k < s->width; k++) {
        names[0] = strcasecmp(s->columns[k].heading.text, "code") == 0 ? "code" : names[0];
    }
    bool ok = read_label(child(n, "code_column"), &names[0]) &&
              read_label(child(n, "column"), &names[1]) &&
              find_column(s, names[0], "code_column", &columns[0], why);
    taken[columns[0]] = true;
    ok = ok &&
         (names[1] ? find_column(s, names[1], "column", &columns[1], why)
                   : find_values(s, taken, "column", &columns[1], why)) &&
         take_column(s, columns[0], "code", (column_quantity){0}, why) &&
         take_values(s, columns[1], "value", why);
    for (double value = 0; ok && sheet_next(s, why);) {
        ok = sheet_value(s, columns[1], &value, why) &&
             ((isfinite(value) && *s->cells[columns[0]].text) ||
              refuse(why, "line %zu lacks its code or its value; mend the row", sheet_line(s))) &&
             add_class(c, s->cells[columns[0]].text, value, why);
    }
    memcpy(c->table->units, s->notes.report->units, sizeof c->table->units);
    return all_well(why);
}

static bool read_file(node n, class_list *c)
{
    return (cJSON_IsString(n.json) ||
            read_object(n, WORDS("file", "column", "code_column", "default"))) &&
           read_table_file(n, 1, read_rows, c) &&
           read_number(child(n, "default"), ANY_NUMBER, &c->table->otherwise);
}

bool read_classes(node n, const class_table **classes)
{
    arena *const memory = &n.reader->spec->memory;
    failure *const why = n.reader->why;
    class_table *const t = n.json ? arena_allocate(memory, 1, sizeof *t, why) : NULL;
    *classes = t;
    if (!t) {
        return all_well(why);
    }
    class_list c = {.table = t, .owner = memory};
    t->otherwise = NAN;
    const bool in_file = cJSON_IsString(n.json) || cJSON_IsString(child(n, "file").json);
    const bool ok =
        (in_file ? read_file : read_listed)(n, &c) && (!c.list.failed || out_of_memory(why)) &&
        (c.list.length > 0 ||
         refuse_key(n, "is empty; give each code its value, as in {\"1\": 0.02, \"2\": 0.06}")) &&
        (t->list = arena_copy(memory, c.list.chars, c.list.length, why));
    t->count = c.list.length / sizeof *t->list;
    text_free(&c.list);
    return ok && (sort_classes(t, why) || blame_key(n));
}
