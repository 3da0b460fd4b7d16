/* make deps, install and uninstall. .ci/run also installs from the archive, with the sources gone.
 */
#include "support/support.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *succeed(const char *const *command) {
    Outcome outcome = execute(command);
    ck_assert_msg(outcome.status == 0, "%s: %.1500s", command[0], outcome.errors);
    return outcome.output;
}

static const char *absolute(const char *path) {
    char folder[4096];
    return text("%s/%s", getcwd(folder, sizeof folder), path);
}

/* -o keeps make from building, whatever flags the tools under test were built with. */
START_TEST(an_installed_gen_works_from_anywhere_and_uninstalls) {
    const char *stage = absolute(scratch_path("it's a \"stage\"")),
               *prefix = text("%s/opt/n s", stage);
    const char *destination = text("DESTDIR=%s", stage);
    succeed(WORDS("make", "-s", "-o", "tools", "install", destination, "PREFIX=/opt/n s"));
    const char *output =
        succeed(WORDS("sh", "-ec",
                      "cd \"$0\"; PATH=$1/bin:$PATH; gen run "
                      "\"$1/share/nullstep/specs/fourth_order.lua\" --cells 20 --json; "
                      "test generated/fourth_order/.prefix -ef \"$1\"; rm -r generated; test -s "
                      "\"$1/share/man/man1/gen.1\"; "
                      "gen --version | grep -q \"$(PKG_CONFIG_PATH=$1/lib/pkgconfig pkg-config "
                      "--modversion nullstep || echo none)\"",
                      stage, prefix));
    Results results = {.rows = 1, .row = {cJSON_Parse(output)}};
    assert_near(result(&results, 0, "fields.u.L2"), 1.10e-4, 0.05);
    cJSON_Delete(results.row[0]);

    write_scratch("it's a \"stage\"/opt/n s/share/nullstep/specs/mine.lua", "mine");
    succeed(WORDS("make", "-s", "uninstall", destination, "PREFIX=/opt/n s"));
    ck_assert_str_eq(succeed(WORDS("find", stage, "!", "-type", "d")),
                     text("%s/share/nullstep/specs/mine.lua\n", prefix));
}

static void stand_in(const char *name, const char *script) {
    chmod(write_scratch(text("bin/%s", name), text("#!/bin/sh\n%s\n", script)), 0777);
}

/* A machine that lacks Lua and Check until a stand-in for apt-get has run. */
static void pretend_fresh_machine(void) {
    mkdir(scratch_path("bin"), 0777);
    setenv("LOG", absolute(write_scratch("log", "")), 1);
    stand_in(
        "dpkg-query",
        "case $3 in liblua*|check) test -s \"$LOG\" || exit 1;; esac; echo install ok installed");
    stand_in("apt-get", "case $* in *install*) sleep 0.2; echo \"$@\" >> \"$LOG\";; esac");
    stand_in("sudo", "exec \"$@\"");
    stand_in("pkg-config", "test -s \"$LOG\" && PATH=${PATH#*:} exec pkg-config \"$@\"");
    setenv("PATH", text("%s:%s", absolute(scratch_path("bin")), getenv("PATH")), 1);
}

START_TEST(deps_installs_what_is_missing_before_the_next_goal) {
    pretend_fresh_machine();
    const char *build = text("BUILD=%s", scratch_path("build"));
    const char *object = scratch_path("build/generator/spec/source.o");
    Outcome too_soon = execute(WORDS("make", build, object));
    ck_assert_int_ne(too_soon.status, 0);
    assert_contains(too_soon.errors, "run make deps");
    succeed(WORDS("make", "-j2", build, "deps", object));
    const char *log = read_file(scratch_path("log"));
    assert_contains(log, " install liblua5.4-dev check\n");
    succeed(WORDS("make", "deps"));
    ck_assert_str_eq(read_file(scratch_path("log")), log);
}

START_TEST(elsewhere_deps_names_the_packages) {
    mkdir(scratch_path("bare"), 0777);
    const char *script = "for tool in make sed find head getconf; do "
                         "ln -s \"$(command -v $tool)\" \"$0\"; done; PATH=$0 make deps";
    Outcome outcome = execute(WORDS("sh", "-c", script, absolute(scratch_path("bare"))));
    ck_assert_int_eq(outcome.status, 0);
    assert_contains(outcome.errors, "Lua 5.4, LAPACKE");
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, an_installed_gen_works_from_anywhere_and_uninstalls);
    tcase_add_test(tests, deps_installs_what_is_missing_before_the_next_goal);
    tcase_add_test(tests, elsewhere_deps_names_the_packages);
}
