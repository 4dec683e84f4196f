#include <cjson/cJSON.h>

#include <string.h>

cJSON *new_json(int type, const char *words, double number)
{
    cJSON *const item = malloc(sizeof *item);
    char *const copy = words ? strdup(words) : NULL;
    if (!item || (words && !copy)) {
        free(item);
        free(copy);
        return NULL;
    }
    *item = (cJSON){.type = type, .valuestring = copy, .valuedouble = number};
    return item;
}

/* NOLINTNEXTLINE(misc-no-recursion): the nesting has a limit. */
void cJSON_Delete(cJSON *item)
{
    while (item) {
        cJSON *const next = item->next;
        cJSON_Delete(item->child);
        free(item->string);
        free(item->valuestring);
        free(item);
        item = next;
    }
}

int cJSON_GetArraySize(const cJSON *array)
{
    int size = 0;
    for (const cJSON *item = array ? array->child : NULL; item; item = item->next) {
        size++;
    }
    return size;
}

char *cJSON_GetStringValue(const cJSON *item)
{
    return cJSON_IsString(item) ? item->valuestring : NULL;
}

cJSON *cJSON_GetObjectItemCaseSensitive(const cJSON *object, const char *key)
{
    cJSON *item = cJSON_IsObject(object) && key ? object->child : NULL;
    while (item && strcmp(item->string, key) != 0) {
        item = item->next;
    }
    return item;
}

/* The pointer that leads to a child, or with NULL the one after the last. */
static cJSON **link_to(cJSON *parent, const cJSON *child)
{
    cJSON **link = &parent->child;
    while (*link != child) {
        link = &(*link)->next;
    }
    return link;
}

static bool set_key(cJSON *item, const char *key)
{
    char *const copy = item ? strdup(key) : NULL;
    if (copy) {
        free(item->string);
        item->string = copy;
    }
    return copy != NULL;
}

bool cJSON_AddItemToArray(cJSON *array, cJSON *item)
{
    if (array && item) {
        *link_to(array, NULL) = item;
    }
    return array && item;
}

bool cJSON_AddItemToObject(cJSON *object, const char *key, cJSON *item)
{
    return set_key(item, key) && cJSON_AddItemToArray(object, item);
}

cJSON *add_json(cJSON *object, const char *key, cJSON *item)
{
    if (cJSON_AddItemToObject(object, key, item)) {
        return item;
    }
    cJSON_Delete(item);
    return NULL;
}

cJSON *cJSON_DetachItemViaPointer(cJSON *parent, cJSON *item)
{
    if (item) {
        *link_to(parent, item) = item->next;
        item->next = NULL;
    }
    return item;
}

void cJSON_DeleteItemFromObjectCaseSensitive(cJSON *object, const char *key)
{
    cJSON_Delete(cJSON_DetachItemViaPointer(object, cJSON_GetObjectItemCaseSensitive(object, key)));
}

bool cJSON_ReplaceItemInObjectCaseSensitive(cJSON *object, const char *key, cJSON *item)
{
    cJSON *const old = cJSON_GetObjectItemCaseSensitive(object, key);
    if (!old || !set_key(item, key)) {
        return false;
    }
    item->next = old->next;
    old->next = item;
    cJSON_Delete(cJSON_DetachItemViaPointer(object, old));
    return true;
}
