#include "case/values/features.h"

#include "base/limits.h"
#include "case/values/values.h"

typedef struct {
    node keys;
    feature_visitor *visit;
    void *context;
} line_visit;

static bool visit_file(void *context, const char *name, shape_set *set, file_report *report)
{
    const line_visit *const r = context;
    const shape_part *const end = parts_of(set) + part_count(set);
    feature f = {name, report, set, .parts = parts_of(set)};
    bool ok = true;
    for (; ok && f.shape < shape_count(set); f.shape++, f.parts += f.part_count) {
        bool is_line = true;
        for (f.part_count = 0;
             f.parts + f.part_count < end && f.parts[f.part_count].shape == f.shape;
             f.part_count++) {
            is_line = is_line && f.parts[f.part_count].count > 1;
        }
        ok = f.part_count == 0 ? warn_key(r->keys, "%s: shape %zu has no place, and is left out",
                                          name, f.shape + 1)
             : is_line         ? r->visit(r->keys, &f, r->context)
                       : refuse_key(r->keys, "%s: shape %zu is a point; give a file of lines", name,
                                    f.shape + 1);
    }
    return ok;
}

bool visit_lines(node n, feature_visitor *visit, void *context)
{
    return visit_shapes(n, (shape_request){.as_lines = true, .with_attributes = true}, NULL,
                        visit_file, &(line_visit){n, visit, context});
}

const char *attribute_text(const feature *f, const char *name)
{
    const int column = f->set ? find_attribute(f->set, name) : -1;
    const char *const words = column < 0 ? "" : attribute_value(f->set, f->shape, column);
    if (column >= 0) {
        add_item(&f->report->taken, "%s", attribute_name(f->set, column));
    }
    return words[strspn(words, " ")] ? words : NULL;
}

heading attribute_heading(const feature *f, const char *name)
{
    const int column = f->set ? find_attribute(f->set, name) : -1;
    return parse_heading(column < 0 ? name : attribute_name(f->set, column));
}

static bool check_attribute(node n, const feature *f, const char *name)
{
    if (!f->set) {
        return refuse_key(n, "must be a number; only a file of \"shapes\" has attributes");
    }
    return find_attribute(f->set, name) >= 0 ||
           refuse_key(n, "%s has no attribute \"%.100s\"; choose among: %s", f->file, name,
                      list_attributes(f->set).chars);
}

const char *name_feature(node n, const feature *f, const char *kind, size_t number)
{
    arena *const memory = &n.reader->spec->memory;
    failure *const why = n.reader->why;
    const char *given = NULL;
    const char *column = NULL;
    if (!read_label(child(n, "name"), &given) || !read_string(child(n, "name_column"), &column) ||
        (column && !check_attribute(child(n, "name_column"), f, column))) {
        return NULL;
    }
    const char *own = attribute_text(f, column ? column : "name");
    own = own || column ? own : attribute_text(f, "id");
    const char *name = own ? arena_format(memory, why, "%s", own) : given;
    if (f->set && given &&
        (own ? column == NULL && shape_count(f->set) == 1 : shape_count(f->set) > 1)) {
        name = own ? given : arena_format(memory, why, "%s %zu", given, f->shape + 1);
    }
    name = name ? name : arena_format(memory, why, "%s %zu", kind, number);
    return name && ((*name && strlen(name) <= MAX_NAME_LENGTH && !name[valid_utf8_length(name)]) ||
                    refuse_key(n, "the name of a %s must be 1 to %d bytes of UTF-8", kind,
                               MAX_NAME_LENGTH))
               ? name
               : NULL;
}

/* Many files keep their numbers as text, and their flags as words. */
static double parse_attribute(const char *words)
{
    return is_among(words, WORDS("true", "yes", "t", "y"))   ? 1
           : is_among(words, WORDS("false", "no", "f", "n")) ? 0
                                                             : make_class(words, 0).code;
}

bool read_attribute(node n, const feature *f, const char *usual, quantity wanted, double *value)
{
    const char *name = usual;
    if (cJSON_IsBool(n.json)) {
        *value = cJSON_IsTrue(n.json);
        return !wanted.units || read_number(n, ANY_NUMBER, value);
    }
    if (n.json && !cJSON_IsString(n.json) && !cJSON_IsObject(n.json)) {
        return read_number(n, ANY_NUMBER, value);
    }
    const node named = cJSON_IsObject(n.json) ? child(n, "attribute") : n;
    if (n.json && !((named.json == n.json ||
                     (read_object(n, WORDS("attribute", "units", "scale", "offset")) &&
                      require(named, "the name of one"))) &&
                    read_string(named, &name) && check_attribute(n, f, name))) {
        return false;
    }
    const char *const words = attribute_text(f, name);
    const heading stated = attribute_heading(f, name);
    conversion to_si = NO_CONVERSION;
    if (!words || !read_conversion(n, f->file, stated.units, wanted, &to_si)) {
        return !words;
    }
    if (wanted.units && strcmp(wanted.units, "m") == 0 && fabs(f->set->crs.unit - 0.3048) < 0.01 &&
        !*stated.units && !first_given(n, WORDS("units", "scale")).json) {
        return refuse_key(n,
                          "%s has its places in feet, and does not say what \"%s\" is in; give "
                          "{\"attribute\": \"%s\", \"units\": ...}",
                          f->file, name, name);
    }
    *value = converted(to_si, parse_attribute(words));
    return isfinite(*value) ||
           refuse_key(n, "%s: shape %zu has \"%.60s\" for \"%s\", which is no number; mend it",
                      f->file, f->shape + 1, words, name);
}
