// The server's rules for addresses that no test may listen on.

#include "server/guard.h"
#include "server/listener.h"
#include "support/fixture.h"

TEST(only_loopback_addresses_are_loopback)
{
    const struct {
        const char *text;
        bool is_loopback;
    } cases[] = {
        {"80", true},       {"127.0.0.1:0", true},       {"127.9.9.9:80", true},
        {"[::1]:80", true}, {"0.0.0.0:80", false},       {"192.0.2.127:80", false},
        {"[::]:80", false}, {"[2001:db8::1]:80", false},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        listener door;
        problem why;
        assert_int_equal(listener_parse(cases[i].text, &door, &why), RDFCACHE_OK);
        assert_int_equal(listener_is_loopback(&door), cases[i].is_loopback);
    }
}

TEST(beyond_loopback_writes_and_purges_need_the_token)
{
    for (guard_act act = ACT_WRITE; act <= ACT_PURGE; act++) {
        guard_rules rules = {.is_loopback = true, .is_writable = true};
        guard_claims claims = {.host = "localhost", .authorization = "Bearer secret"};
        assert_int_equal(guard_judge(&rules, &claims, act), GUARD_ALLOWED);
        rules.is_loopback = false;
        assert_int_equal(guard_judge(&rules, &claims, act), GUARD_NO_TOKEN_SET);
        rules.token = "secret";
        assert_int_equal(guard_judge(&rules, &claims, act), GUARD_ALLOWED);
        const char *wrong[] = {NULL,
                               "",
                               "Bearer",
                               "Bearer secre",
                               "Bearer Secret",
                               "secret",
                               "Basic secret",
                               "Bearer secretsecret"};
        for (size_t i = 0; i < COUNT_OF(wrong); i++) {
            claims.authorization = wrong[i];
            assert_int_equal(guard_judge(&rules, &claims, act), GUARD_WRONG_TOKEN);
        }
    }
}

TEST(a_token_does_not_make_a_server_writable)
{
    const guard_rules rules = {.token = "secret"};
    const guard_claims claims = {.authorization = "bearer secret"};
    assert_int_equal(guard_judge(&rules, &claims, ACT_WRITE), GUARD_READ_ONLY);
    assert_int_equal(guard_judge(&rules, &claims, ACT_PURGE), GUARD_ALLOWED);
}

TEST(beyond_loopback_any_well_formed_host_will_do)
{
    assert_true(guard_knows_host(&(guard_rules){0}, "data.example:8642"));
    assert_false(guard_knows_host(&(guard_rules){0}, "data.example/<b>"));
    assert_false(guard_knows_host(&(guard_rules){.is_loopback = true}, "data.example:8642"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_loopback_addresses_are_loopback),
        cmocka_unit_test(beyond_loopback_writes_and_purges_need_the_token),
        cmocka_unit_test(a_token_does_not_make_a_server_writable),
        cmocka_unit_test(beyond_loopback_any_well_formed_host_will_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
