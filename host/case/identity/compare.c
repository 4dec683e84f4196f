/* Compares two identities: a checkpoint's and this case's, or those of two ranks. */
#include "base/checksum.h"
#include "base/machine.h"
#include "case/case.h"
#include "case/identity/lines.h"

#include <string.h>

typedef struct {
    phrase line, value; /* of the first, and what the second has for its key */
} difference;

/* Lines may move, and a later version may add some: only those of the first are compared. */
static bool find_difference(const char *first, const char *second, difference *found)
{
    earlier_identity other = {.lines = second};
    for (const char *line = first; strchr(line, '\n'); line = strchr(line, '\n') + 1) {
        const size_t length = strcspn(line, "\n");
        const size_t key_length = strcspn(line, " \n");
        if (strncmp(line, REMARK, strlen(REMARK)) == 0 || find_line(&other, line, length + 1)) {
            continue;
        }
        const char *const changed = find_line(&other, line, key_length + 1);
        const char *const value =
            changed && strlen(changed) > key_length + 2 ? changed + key_length + 2 : " unset";
        snprintf(found->line.chars, sizeof(phrase), "%.*s", (int)smaller(length, 300), line);
        snprintf(found->value.chars, sizeof(phrase), "%.*s",
                 (int)smaller(strcspn(value, "\n"), 300), value);
        return true;
    }
    return false;
}

bool same_identity(const char *stored, const char *now, failure *why)
{
    const char *const added =
        find_line(&(earlier_identity){.lines = now}, LATER_KEYS, strlen(LATER_KEYS));
    if (added && !find_line(&(earlier_identity){.lines = stored}, LATER_KEYS, strlen(LATER_KEYS))) {
        return refuse(why,
                      "cannot resume, because the case has changed: it has gained%.*s; undo the "
                      "change, or start anew with --overwrite",
                      (int)strcspn(added + strlen(LATER_KEYS), "\n"), &added[strlen(LATER_KEYS)]);
    }
    difference d;
    return !find_difference(stored, now, &d) ||
           refuse(why,
                  "cannot resume, because the case has changed: the checkpoint has %s, and now it "
                  "is%s; undo the change, or start anew with --overwrite",
                  d.line.chars, d.value.chars);
}

/* What a resumed run may change, but one rank may not. */
static void add_schedule(text *lines, const case_spec *spec)
{
    const output_spec *const output = &spec->output;
    add_number(lines, "time.end", spec->end);
    add_number(lines, "time.cfl", spec->cfl);
    add_number(lines, "time.dt", spec->fixed_dt);
    add_number(lines, "time.max_dt", spec->max_dt);
    add_number(lines, "output.every", output->every);
    add_number(lines, "output.gauge_every", output->gauge_every);
    add_number(lines, "output.checkpoint_every", output->checkpoint_every);
    text_format(lines, "output.times = checksum %08x\n",
                checksum_bytes(output->times, output->time_count * sizeof *output->times));
}

bool same_case_on_all(const case_spec *spec, const char *orders, const team *team, failure *why)
{
    if (team->size == 1) {
        return true;
    }
    arena scratch = {0};
    text own = {0};
    const char *const identity = case_identity(spec, &scratch, why);
    text_format(&own, "%s", identity ? identity : "");
    add_schedule(&own, spec);
    text_format(&own, "%s", orders);
    size_t length = own.length;
    team_broadcast(team, 0, &length, sizeof length);
    char *const roots = arena_allocate(&scratch, length + 1, 1, why);
    (void)(!own.failed || out_of_memory(why));
    if (team_agree(team, why) && roots && own.chars) {
        memcpy(roots, own.chars, is_root(team) ? length : 0);
        team_broadcast(team, 0, roots, length);
        difference d;
        const bool root_has_more = find_difference(roots, own.chars, &d);
        if (root_has_more || find_difference(own.chars, roots, &d)) {
            (void)refuse(why,
                         "the ranks were given different cases: rank %d has %s, and on rank %d it "
                         "is%s; give all the same case, files and options",
                         root_has_more ? 0 : team->rank, d.line.chars,
                         root_has_more ? team->rank : 0, d.value.chars);
        }
    }
    text_free(&own);
    arena_free(&scratch);
    return team_agree(team, why);
}
