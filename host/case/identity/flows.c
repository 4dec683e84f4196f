/* Writes the lines of an identity for links and sections. */
#include "base/checksum.h"
#include "case/identity/lines.h"

/* To twelve digits, since the last ones of a projection may differ between machines. */
static void add_values(text *lines, const char *what, const double *values, size_t count)
{
    text all = {0};
    for (size_t n = 0; n < count; n++) {
        text_format(&all, "%.12g ", values[n]);
    }
    text_format(lines, ", %s %08x", what, checksum_bytes(all.chars, all.length));
    lines->failed = lines->failed || all.failed;
    text_free(&all);
}

static void add_link(text *lines, const link_spec *link)
{
    double inputs[2 * COUNT_OF(link->inputs)];
    for (size_t n = 0; n < COUNT_OF(link->inputs); n++) {
        inputs[2 * n] = link->inputs[n].number;
        inputs[2 * n + 1] = link->inputs[n].series;
    }
    text_format(lines, ", law %d", link->law);
    add_values(lines, "sizes", link->sizes, SIZES);
    add_values(lines, "inputs", inputs, COUNT_OF(inputs));
    add_values(lines, "formula", link->code, 2 * link->code_length);
    for (const link_end *end = link->ends; end < link->ends + ENDS; end++) {
        text_format(lines, ", cells %08x of level %zu",
                    checksum_bytes(end->cells, end->count * sizeof *end->cells), end->level);
    }
}

void add_flows(text *lines, text *later, const flow_set *set, earlier_identity *past)
{
    if (count_flows(set) > 0) {
        text_format(later, " %zu of physics.links and %zu of output.sections", set->link_count,
                    set->section_count);
    }
    for (size_t n = 0; n < count_flows(set); n++) {
        const bool is_link = n >= set->section_count;
        const char *const name = name_of_flow(set, n);
        text_format(lines, "%s[%zu] = name %08x", is_link ? "physics.links" : "output.sections",
                    is_link ? n - set->section_count : n, checksum_bytes(name, strlen(name)));
        if (is_link) {
            add_link(lines, &set->links[n - set->section_count]);
        } else {
            add_values(lines, "line", set->sections[n].segments,
                       set->sections[n].segment_count * 2 * AXES);
        }
        text_format(lines, "\n");
    }
    for (const series *s = set->series; s && s < set->series + set->series_count; s++) {
        add_series(lines, s, s->key, past);
    }
}
