// The storage's options, and the config file.

#include "support/fixture.h"

#include <stdlib.h>
#include <sys/stat.h>

TEST(a_bad_option_fails_the_open_and_is_named)
{
    static const char *const cases[][3] = {
        {"cache-size='5 gigs'", "", "cache-size '5 gigs' is not a size"},
        {"cache-size='0'", "", "cache-size '0'"},
        {"cache-size='-1'", "", "cache-size '-1'"},
        {"cache-size='99999999999T'", "", "cache-size '99999999999T'"},
        {"cache-sise='1G',other='it\\'s'", "", "'cache-sise' is not an option"},
        {"cache_size='1G'", "", "'cache_size' is not an option"},
        {"cache-eviction='fifo'", "", "cache-eviction 'fifo'"},
        {"cache-maintenance='often'", "", "cache-maintenance 'often'"},
        {"cache-policy='best'", "", "cache-policy 'best'"},
        {"cache-max-age='soon'", "", "cache-max-age 'soon'"},
        {"cache-dir=''", "", "cache-dir ''"},
        {"backend='oracle'", "", "backend 'oracle' is not a Redland storage type"},
        {"backend='cache'", "", "backend 'cache'"},
        {"backend='file'", "", "'file' needs a name"},
        {"backend='sqlite'", "", "'sqlite' refused"},
        {"cache-config='absent.ini'", "", "cannot open absent.ini"},
        {"cache-config='c'", "\ncache-size = big\n", "c line 2: cache-size 'big'"},
        {"cache-config='c'", "# fine\r\nsize = 1G\r\n", "c line 2: 'size' is not an option"},
        {"cache-config='c'", "cache-size 1G\nsize = 1\n", "c line 1 is not a setting"},
        {"cache-config='c'", "[exclde]\n", "c line 1: [exclde] is not a section"},
        {"cache-config='c'", "[exclude]\nsubject = <http://x>", "'subject' is not a kind of rule"},
        {"cache-config='c'", "[exclude]\npredicate = foaf:name", "'foaf:name' is not a full IRI"},
        {"cache-config='c'", "[exclude]\npattern = ?s ?p", "pattern '?s ?p' is not"},
        {"cache-config='c'", "\n\n# caf\xe9\n", "c line 3 is not UTF-8"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("c", cases[i][1]);
        w->last[0] = '\0';
        assert_null(librdf_new_storage(w->world, "cache", NULL, cases[i][0]));
        assert_contains(w->last, cases[i][2]);
    }
}

static void assert_stats_contain(const char *options, const char *expected)
{
    char *json;
    librdf_model *model = open_model(w, "cache", NULL, options);
    assert_int_equal(rdfcache_stats(model, &json), RDFCACHE_OK);
    assert_contains(json, expected);
    rdfcache_free(json);
    librdf_free_model(model);
}

TEST(the_option_string_wins_over_the_config_file)
{
    assert_int_equal(mkdir("etc", 0700), 0);
    write_file("etc/c", text("[cache]\n  cache-size=2 MiB ; two\n\tCache-Dir : '%0200d'  \n", 1));
    assert_int_equal(setenv("RDFCACHE_CONFIG", "etc/c", 1), 0);
    assert_stats_contain("", "\"size_limit\": 2097152");
    assert_stats_contain("", text("/etc/%0200d\"", 1));
    assert_stats_contain("cache-eviction='LRU'", "\"eviction\": \"lru\"");
    assert_stats_contain("cache-size='1.5M'", "\"size_limit\": 1572864");
    assert_stats_contain("cache-config=''", "\"size_limit\": 1073741824");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_bad_option_fails_the_open_and_is_named),
        CASE(the_option_string_wins_over_the_config_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
