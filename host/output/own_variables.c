#include "output/own_variables.h"

#include "field/syntax.h"

#include <string.h>

static void add_listed(const dataset *file, const char *attribute, size_t most,
                       own_variables *found)
{
    char list[sizeof found->names + 1] = "";
    size_t length = 0;
    if (!file->open ||
        NC_LOCKED(nc_inq_attlen(file->id, NC_GLOBAL, attribute, &length)) != NC_NOERR ||
        length >= sizeof list ||
        NC_LOCKED(nc_get_att_text(file->id, NC_GLOBAL, attribute, list)) != NC_NOERR) {
        return;
    }
    for (const char *name = list; *name && found->count < most;
         name += length + (name[length] != 0)) {
        length = strcspn(name, " ");
        if (length > 0 && length <= MAX_OWN_NAME && strspn(name, NAME_LETTERS) == length) {
            memcpy(found->names[found->count++], name, length);
        }
    }
}

own_variables list_own_variables(const dataset *file)
{
    own_variables found = {0};
    add_listed(file, TRACER_LIST, MAX_TRACERS, &found);
    found.tracer_count = found.count;
    add_listed(file, MAP_LIST, COUNT_OF(found.names), &found);
    return found;
}
