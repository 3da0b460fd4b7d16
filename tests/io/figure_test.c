/* The gnuplot driver. */
#include "support/support.h"

#include "io/figure.h"

#include <stdlib.h>
#include <unistd.h>

static const char odd[] = "a\"1 `echo b`7 @c \\n 'd' #e; f_g^h \u03c0";

/* gnuplot 5 reads four digits of an escape that starts with 0, and gnuplot 6 three. */
START_TEST(quoted_text_reads_alike_in_every_version) {
    char *quoted = NULL;
    size_t size = 0;
    FILE *script = open_memstream(&quoted, &size);
    ns_figure_quote(script, odd);
    ck_assert_int_eq(fclose(script), 0);
    ck_assert_msg(!strstr(quoted, "\\0") && !strpbrk(quoted, "`@"), "%s", quoted);
    const char *path = write_scratch("print.gp", text("set print '-'\nprint %s\n", quoted));
    ck_assert_str_eq(execute(WORDS("gnuplot", "-d", path)).output, text("%s\n", odd));
    free(quoted);
}

START_TEST(a_failure_keeps_the_earlier_picture_and_says_why) {
    const char *path = write_scratch("picture.svg", "earlier");
    FILE *script = NULL;
    ns_fault fault;
    ck_assert_int_eq(ns_figure_open(&script, path, 4, 3, &fault), NS_OK);
    fputs("plot no_such_function(x)\n", script);
    ck_assert_int_eq(ns_figure_draw(script, path, &fault), NS_FAILED);
    assert_contains(fault.text, "no_such_function");
    ck_assert_str_eq(read_file(path), "earlier");
    ck_assert_int_ne(access(ns_path_with(path, "partial").text, F_OK), 0);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, quoted_text_reads_alike_in_every_version);
    tcase_add_test(tests, a_failure_keeps_the_earlier_picture_and_says_why);
}
