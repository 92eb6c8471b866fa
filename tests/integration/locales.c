// A host in a Turkish locale, where I is not the capital of i.

#include "support/fixture.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

/// Makes the locale in the scratch folder, since few machines have it installed.
static void speak_turkish(void)
{
    if (system("localedef -i tr_TR -f ISO-8859-9 ./tr_TR") != 0) {
        printf("skipped: localedef cannot make tr_TR\n");
        skip();
    }
    assert_int_equal(setenv("LOCPATH", ".", 1), 0);
    // glibc leaks its copy of LOCPATH.
    ignore_leaks(true);
    assert_non_null(setlocale(LC_CTYPE, "tr_TR"));
    ignore_leaks(false);
}

TEST(a_section_may_be_in_capitals)
{
    speak_turkish();
    write_file("config", "[OPTIONS]\ncache-size = 2M\n");
    librdf_free_model(cached_on("trees", "cache-config='config'"));
    assert_int_equal(w->errors + w->warnings, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_section_may_be_in_capitals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
