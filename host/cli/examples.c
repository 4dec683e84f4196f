#include "cli/cli.h"

#include "base/listing.h"
#include "case/examples.h"
#include "case/keys/json.h"
#include "output/folder.h"

#include <string.h>
#include <sys/stat.h>

/* A nest finds its parent at the top of a checkout, and a copy finds it beside itself. */
#define TO_THE_TOP "../../"
#define PARENTS TO_THE_TOP "results/"

enum { MAX_FILES = 16 };

typedef struct {
    const char *name;
    text content;
    bool is_there;
} example_file;

typedef struct {
    arena memory;
    example_file files[MAX_FILES];
    size_t count;
    failure *why;
} copying;

static void print_entry(const example *e, failure *why)
{
    text source = {0};
    cJSON *const json =
        read_case_text(e->path, &source, why) ? parse_json(source.chars, why) : NULL;
    char *const title = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(json, "title"));
    if (title) {
        make_printable(title, "");
    }
    printf("  %-23s%c %s\n", e->name, e->notes ? '*' : ' ', title ? title : "");
    cJSON_Delete(json);
    text_free(&source);
}

static void print_list(arena *owner, failure *why)
{
    const example *const all = list_examples(owner, why);
    for (const example *e = all; e && e->path && all_well(why); e++) {
        if (e == all || e->group != e[-1].group) {
            printf("%s\n", e->group);
        }
        print_entry(e, why);
    }
    if (all_well(why)) {
        puts(
            "\n`ripa examples NAME [DIR]` copies one. * marks those that need more, such as public "
            "data;\nthe copy says what.");
    }
}

static bool read_whole(const char *path, text *content, failure *why)
{
    const bool read = read_case_text(path, content, why);
    text_append(content, "\n", 1);
    return read && (!content->failed || out_of_memory(why));
}

static text *add_file(copying *c, const char *folder, const char *name)
{
    if (c->count == MAX_FILES) {
        (void)refuse(c->why, "the example has more than %d files; copy them from %s", MAX_FILES,
                     folder);
        return NULL;
    }
    example_file *const file = &c->files[c->count++];
    file->name = name;
    return read_whole(path_in(folder, name).chars, &file->content, c->why) ? &file->content : NULL;
}

/* `at` is where the word stands in quotes. */
static bool is_new_data(const char *json, const char *at, const char *word)
{
    return (strstr(word, ".csv") || strstr(word, ".asc")) && strstr(json, word) == at + 1;
}

/* The files beside a case that its strings name, as paths or patterns. */
static void add_companions(copying *c, const example *e, const char *json)
{
    for (const char *open = strchr(json, '"'), *close = NULL;
         open && (close = strchr(open + 1, '"')); open = strchr(close + 1, '"')) {
        const char *const word =
            arena_format(&c->memory, c->why, "%.*s", (int)(close - open - 1), open + 1);
        const char *const *name = word && is_new_data(json, open, word)
                                      ? list_folder(e->folder, word, &c->memory, c->why)
                                      : NULL;
        while (name && *name && add_file(c, e->folder, *name++)) {
        }
    }
}

/* Returns the case's parent, or NULL. */
static const example *add_case(copying *c, const example *e)
{
    text *const json = add_file(c, e->folder, base_name(e->path));
    if (!json) {
        return NULL;
    }
    add_companions(c, e, json->chars);
    if (e->notes) {
        add_file(c, e->folder, base_name(e->notes));
    }
    char *const link = strstr(json->chars, PARENTS);
    const char *const start = link ? link + strlen(PARENTS) : NULL;
    const char *const parent =
        link ? arena_format(&c->memory, c->why, "%.*s", (int)strcspn(start, "\""), start) : NULL;
    if (link) {
        json->length -= strlen(TO_THE_TOP);
        memmove(link, link + strlen(TO_THE_TOP), strlen(link + strlen(TO_THE_TOP)) + 1);
    }
    return parent ? find_example(parent, &c->memory, c->why) : NULL;
}

/* Nothing is replaced, but the same file again is no conflict. */
static void look_for(example_file *file, const char *folder, failure *why)
{
    const file_path path = path_in(folder, file->name);
    struct stat about;
    text present = {0};
    file->is_there = lstat(path.chars, &about) == 0;
    if (file->is_there && !(read_whole(path.chars, &present, &(failure){0}) &&
                            strcmp(present.chars, file->content.chars) == 0)) {
        (void)refuse(
            why,
            "%s is there already, and differs from the example's; move it, or name another "
            "folder",
            path.chars);
    }
    text_free(&present);
}

static void copy_example(copying *c, const example *e, const char *folder)
{
    for (const example *next = e; next;) {
        next = add_case(c, next);
    }
    for (size_t n = 0; n < c->count && all_well(c->why); n++) {
        look_for(&c->files[n], folder, c->why);
    }
    (void)(all_well(c->why) && make_folder(folder, c->why));
    const char *notes = NULL;
    for (size_t n = 0; n < c->count && all_well(c->why); n++) {
        const example_file *const file = &c->files[n];
        const file_path path = path_in(folder, file->name);
        if (!file->is_there &&
            save_file(path.chars, file->content.chars, file->content.length, c->why)) {
            printf("Wrote %s\n", path.chars);
        }
        notes = !notes && strstr(file->name, ".txt") ? file->content.chars : notes;
    }
    if (all_well(c->why)) {
        printf("\n%s%sThen: ripa run %s\n", notes ? notes : "", notes ? "\n" : "",
               path_in(folder, base_name(e->path)).chars);
    }
}

static int run_examples(const arguments *given, team *team, failure *why)
{
    (void)team;
    copying c = {.why = why};
    const char *const name = nth_value(given, NULL, 0);
    const char *const folder = nth_value(given, NULL, 1);
    const example *const e = name ? find_example(name, &c.memory, why) : NULL;
    if (e) {
        copy_example(&c, e, folder ? folder : ".");
    } else if (!name) {
        print_list(&c.memory, why);
    }
    for (size_t n = 0; n < c.count; n++) {
        text_free(&c.files[n].content);
    }
    arena_free(&c.memory);
    return 0;
}

const command examples_command = {
    .name = "examples",
    .operands = "[NAME [DIR]] ",
    .summary =
        "List the shipped cases, or copy one to start from.\nThe copy goes to DIR, by default "
        "the working folder, and says where its data come from.",
    .most_operands = 2,
    .options = (const option[]){{NULL, NULL, NULL}},
    .run = run_examples,
};
