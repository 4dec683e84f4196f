/* Strings that grow, and help with words. */
#ifndef RIPA_TEXT_H
#define RIPA_TEXT_H

#include "base/failure.h"

/* Always terminated once anything is appended. Check `failed` once, after the last append. */
typedef struct {
    char *chars;
    size_t length, capacity;
    bool failed;
} text;

void text_append(text *t, const char *chars, size_t count);
void text_append_code_point(text *t, long code); /* as UTF-8 */
void text_format(text *t, const char *format, ...) PRINTF_LIKE(2);
void text_free(text *t);

/* The length of the valid UTF-8 at the start of a string. */
size_t valid_utf8_length(const char *chars);

/* Messages quote the user's text, which must neither steer the terminal nor spoil a JSON file. */
void make_printable(char *chars, const char *allowed_controls);

/* What follows the last slash. */
const char *base_name(const char *path);

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Lists of words end with NULL. find_word returns -1 for a word that is not there. */
int find_word(const char *word, const char *const *words);
bool is_among(const char *word, const char *const *words);     /* in any case of letters */
bool starts_with(const char *word, const char *const *starts); /* likewise */
const char *nearest_word(const char *word, const char *const *words);

/* Sorts the words, and returns one that is there twice, or NULL. */
const char *find_repeated(const char **words, size_t count);

/* A short string, returned by value so that it can stand among the arguments of a format. */
typedef struct {
    char chars[400];
} phrase;

/* Ends a sentence about an unknown word, with the nearest one if that is near enough to be meant.
 */
phrase suggest_word(const char *word, const char *const *words);

phrase list_words(const char *const *words);
phrase describe_bytes(double bytes);

/* The fewest digits that read back as the same number. */
phrase exact_number(double value);

/* k times a decimal step as a person would write it: 3 times 0.05 is 0.15. */
double decimal_multiple(double step, double k);

#endif
