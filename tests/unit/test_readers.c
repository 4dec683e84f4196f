/* Seeded properties of the readers of text. */
#include "data/series/time_series.h"
#include "testing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static size_t pick(uint64_t *seed, size_t count)
{
    return (size_t)random_between(seed, 0, (double)count);
}

/* `encoding` is 0 for UTF-8, 1 with a byte-order mark, and 2 or 3 for UTF-16. */
static phrase write_encoded(const char *ascii, size_t encoding)
{
    static const char *const marks[] = {"", "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"};
    phrase path = {"ripa-test-XXXXXX"};
    FILE *const file = fdopen(mkstemp(path.chars), "wb");
    fputs(marks[encoding], file);
    for (const char *c = ascii; *c; c++) {
        const char unit[3] = {0, *c, 0};
        fwrite(unit + (encoding != 3), 1, 1 + (encoding >= 2), file);
    }
    fclose(file);
    return path;
}

static bool load_text(const char *ascii, size_t encoding, time_series *s, arena *owner,
                      failure *why)
{
    const phrase path = write_encoded(ascii, encoding);
    const bool ok =
        load_time_series(&(time_series_request){.path = path.chars, .order = ANY_ORDER}, s,
                         &(file_report){.warnings = &(warnings){owner, NULL}, .name = ""}, why);
    unlink(path.chars);
    return ok;
}

static void a_series_reads_the_same_in_any_dress(void)
{
    static const char *const separators[] = {",", ", ", " ", "   ", "\t", ";", "; "};
    static const char *const endings[] = {"\n", "\r\n", "\r", "\n\n"};
    for (uint64_t round = 0; round < 300; round++) {
        uint64_t seed = round;
        const char *const separator = separators[pick(&seed, COUNT_OF(separators))];
        const char *const ending = endings[pick(&seed, COUNT_OF(endings))];
        const char *const quote = pick(&seed, 4) ? "" : "\"";
        const bool decimal_commas = (*separator != ',' || *quote) && pick(&seed, 2);
        const bool swapped = pick(&seed, 4) == 0;
        double rows[2][8];
        text file = {0};
        text_format(&file, "Gauge 7, March 2020%s%s%s%s%s", ending, swapped ? "level" : "time",
                    separator, swapped ? "Time(s)" : "level", ending);
        for (size_t n = 0; n < 16; n++) {
            const size_t column = n % 2 != swapped;
            rows[column][n / 2] =
                column ? random_between(&seed, -1, 1) * pow(10, (double)pick(&seed, 12) - 6)
                       : (double)n + random_between(&seed, 0, 1);
            phrase number = exact_number(rows[column][n / 2]);
            if (decimal_commas && strchr(number.chars, '.')) {
                *strchr(number.chars, '.') = ',';
            }
            text_format(&file, "%s%s%s%s", quote, number.chars, quote, n % 2 ? ending : separator);
        }
        time_series s = {0};
        arena memory = {0};
        failure why = {0};
        const bool read =
            load_text(file.chars, pick(&seed, 4), &s, &memory, &why) && s.time.count == 8;
        CU_ASSERT(read && largest_difference(s.time.times, rows[0], 8) == 0 &&
                  largest_difference(s.values, rows[1], 8) == 0);
        arena_free(&memory);
        text_free(&file);
    }
}

static void doubtful_series_are_refused(void)
{
    static const char *const cases[][2] = {{"0;1,234\n1;2,500\n", "thousand"},
                                           {"0,0,1,5\n1,0,2,5\n", "several columns"},
                                           {"0 1\n1 oops\n", "line 2"},
                                           {"0 1.2.3\n1 2\n", "line 1"},
                                           {"0 1\n2 1\n1 1\n", "line 3"},
                                           {"0 1\nnan 1\n", "finite"},
                                           {"1/2/2024,1\n2/2/2024,3\n", "date_order"},
                                           {"time,level\n", "no rows"},
                                           {"t,z\nabout 0,0\n1,1\n", "line 2"},
                                           {",0\n1,1\n", "line 1"},
                                           {"0,0\n#N/A,1\n2,0\n", "line 2"}};
    for (size_t n = 0; n < COUNT_OF(cases); n++) {
        time_series s = {0};
        arena memory = {0};
        failure why = {0};
        CU_ASSERT_FALSE(load_text(cases[n][0], 0, &s, &memory, &why));
        CU_ASSERT_PTR_NOT_NULL(strstr(why.message, cases[n][1]));
        arena_free(&memory);
    }
}

static double evaluate(const char *source, double values[VARIABLES])
{
    failure why = {0};
    formula *const f =
        formula_compile(source, WHOLE_FORMULA, &(constants){.gravity = 9.81}, values, &why);
    const double value = f ? formula_value(f) : NAN;
    formula_free(f);
    return value;
}

static void formulas_follow_the_usual_rules(void)
{
    double values[VARIABLES] = {[VARIABLE_X] = 3};
    CU_ASSERT(evaluate("pi", values) == M_PI);
    CU_ASSERT(evaluate("-x^2", values) == -9);
    CU_ASSERT(evaluate("2^3^2", values) == 512);
    CU_ASSERT(evaluate("x > 2 && x < 4 ? g : 0", values) == 9.81);
    CU_ASSERT(evaluate("0.5 && pi/4 ? 2 : 1", values) == 2);
    CU_ASSERT(evaluate("(0 || -0.1) + (0 || 0) + (0.1 && 0) + (1 || 0 && 0)", values) == 2);
    CU_ASSERT(evaluate("max (x, abs\t(-4))", values) == 4);
    CU_ASSERT(evaluate("mod(-1, x)", values) == 2);
    CHECK_AT_MOST(fabs(evaluate("log(exp(x))", values) - 3), 1e-15);
}

static void separating_a_formula_keeps_its_value(void)
{
    static const char *const terms[] = {"x",      "t",       "1e-3",     "2.5E+1",
                                        "sin(t)", "(x - y)", "cos(x*t)", "(1 + t)",
                                        "y^-2",   "2^t",     "max(t, 1)"};
    static const char *const joins[] = {"*", " * ", "/", "*", " + ", "-", "*-"};
    double values[VARIABLES] = {0.7, 1.9, 0.4};
    int separated = 0;
    for (uint64_t round = 0; round < 400; round++) {
        uint64_t seed = round;
        text source = {0};
        text of_place = {0};
        text of_time = {0};
        text_format(&source, "%s%s", pick(&seed, 3) ? "" : "-",
                    terms[pick(&seed, COUNT_OF(terms))]);
        for (size_t n = pick(&seed, 4); n > 0; n--) {
            text_format(&source, "%s", joins[pick(&seed, COUNT_OF(joins))]);
            text_format(&source, "%s", terms[pick(&seed, COUNT_OF(terms))]);
        }
        if (formula_separate(source.chars, &of_place, &of_time)) {
            const double product = evaluate(of_place.chars, (double[VARIABLES]){0.7, 1.9, 99}) *
                                   evaluate(of_time.chars, (double[VARIABLES]){99, 99, 0.4});
            CHECK_AT_MOST(fabs(product - evaluate(source.chars, values)), 1e-13 * fabs(product));
            separated++;
        }
        text_free(&source);
        text_free(&of_place);
        text_free(&of_time);
    }
    CU_ASSERT(separated > 150);
}

/* The C library writes them, and so is the independent witness. */
static void dates_read_back_in_any_spelling(void)
{
    static const struct {
        const char *format;
        date_order order;
        int hours_ahead;
    } spellings[] = {{"%Y-%m-%dT%H:%M:%SZ", ANY_ORDER, 0},
                     {"%Y%m%d%H%M%S", ANY_ORDER, 0},
                     {"%Y%m%dT%H%M%S-0800", ANY_ORDER, -8},
                     {"%Y/%-m/%-d %-H:%M:%S.000 +02:00", ANY_ORDER, 2},
                     {"%a, %d %b %Y %H:%M:%S GMT", ANY_ORDER, 0},
                     {"%B %-d, %Y %-I:%M:%S %p EST", ANY_ORDER, -5},
                     {"%d%b%Y:%H:%M:%S", ANY_ORDER, 0},
                     {"%d.%m.%Y %H:%M:%S", DAY_FIRST, 0},
                     {"%-m/%-d/%Y %I:%M:%S %p", MONTH_FIRST, 0}};
    uint64_t seed = 1;
    for (size_t round = 0; round < 2000; round++) {
        const size_t n = round % COUNT_OF(spellings);
        const double date = floor(random_between(&seed, -4e9, 4e9));
        const phrase written =
            format_date(date + 3600 * spellings[n].hours_ahead, spellings[n].format);
        double read = 0;
        CU_ASSERT(parse_date(written.chars, (date_style){.order = spellings[n].order}, &read) &&
                  read == date);
        CU_ASSERT(spellings[n].order == ANY_ORDER ||
                  !parse_date(written.chars, PLAIN_DATES, &read));
    }
    for (const char *const *wrong =
             WORDS("2023-02-29", "2024-13-01", "2024-01-01 25:00",
                   "2024-01-01 12:", "2024-01-01 12:00 XYZ", "2024-01", "12.5");
         *wrong; wrong++) {
        CU_ASSERT_FALSE(looks_like_date(*wrong));
    }
}

static void spans_read_back_as_durations(void)
{
    CU_ASSERT_STRING_EQUAL(describe_span(194400).chars, "2 d 6 h");
    CU_ASSERT_STRING_EQUAL(describe_span(0.25).chars, "0.25 s");
    uint64_t seed = 1;
    for (int round = 0; round < 200; round++) {
        const double seconds = 60 * floor(exp(random_between(&seed, 0, 14)));
        double read = 0;
        CU_ASSERT(parse_duration(describe_span(seconds).chars, &read, &(failure){0}) &&
                  read == seconds);
    }
}

CU_TestInfo reader_tests[] = {TEST(dates_read_back_in_any_spelling),
                              TEST(spans_read_back_as_durations),
                              TEST(a_series_reads_the_same_in_any_dress),
                              TEST(doubtful_series_are_refused),
                              TEST(formulas_follow_the_usual_rules),
                              TEST(separating_a_formula_keeps_its_value),
                              CU_TEST_INFO_NULL};
