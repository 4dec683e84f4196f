#include "case/values/tables.h"

#include "case/keys/reports.h"

bool read_table_file(node n, size_t figures, row_reader *read, void *context)
{
    failure *const why = n.reader->why;
    const char *name = NULL;
    if (!read_path(cJSON_IsString(n.json) ? n : child(n, "file"), &name)) {
        return false;
    }
    arena scratch = {0};
    file_report report = open_report(n, name, (quantity){0}, &scratch);
    sheet *const s = sheet_open(name, figures, &report, why);
    reading found = NO_READING;
    found.counted = "rows";
    const bool is_read =
        s && (s->width > 1 || refuse(why, "has no rows of two columns; choose another file")) &&
        read(n, s, context);
    found.count = s ? s->rows : 0;
    const bool ok = sheet_close(s, why) && is_read
                        ? close_report(n, name, &report, (quantity){0}, found)
                        : fail_within(why, "%s: %s", n.key, name);
    arena_free(&scratch);
    return ok;
}
