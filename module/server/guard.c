#include "server/guard.h"

#include "base/text.h"
#include "base/words.h"

#include <arpa/inet.h>
#include <ctype.h>

static bool is_loopback_name(span name)
{
    char text[INET_ADDRSTRLEN] = "";
    struct in_addr address;
    if (text_is(name, "localhost") || text_is(name, "[::1]"))
        return true;
    if (name.size >= sizeof text || !span_starts_with(name, span_of("127.")))
        return false;
    memcpy(text, name.data, name.size);
    return inet_pton(AF_INET, text, &address) == 1;
}

bool guard_knows_host(const guard_rules *rules, const char *host)
{
    // A browser always sends one.
    if (!host)
        return true;
    span name = span_of(host);
    for (const char *p = host; *p; p++)
        if (!isalnum((unsigned char)*p) && !strchr(".:-_[]", *p))
            return false;
    const char *colon = strrchr(host, ':');
    if (colon && !colon[1 + strspn(colon + 1, "0123456789")])
        name.size = (size_t)(colon - host);
    return !rules->is_loopback || is_loopback_name(name) ||
           find_word(span_of(rules->hosts), name).size;
}

span guard_shared_origin(const guard_rules *rules, const char *origin)
{
    span list = span_of(rules->origins), any = find_word(list, span_of("*"));
    return any.size ? any : find_word(list, span_of(origin));
}

bool guard_is_exposed(const guard_rules *rules)
{
    return !rules->is_loopback || rules->hosts;
}

/// Either scheme will do, since a proxy may have taken TLS off.
static bool is_at_host(const char *url, const char *host)
{
    const char *start = strstr(url, "://");
    return start && host && same_word((span){start + 3, strcspn(start + 3, "/")}, span_of(host));
}

static bool is_from_other_site(const guard_claims *claims)
{
    // "same-site" is another port of this machine, or a sibling domain.
    if (claims->fetch_site && strcmp(claims->fetch_site, "same-origin") != 0 &&
        strcmp(claims->fetch_site, "none") != 0)
        return true;
    // An old browser posts a form with no Origin.
    const char *page = claims->origin ? claims->origin : claims->referer;
    return page && !is_at_host(page, claims->host);
}

/// The time that this takes depends only on the size of what the client sent.
static bool bears_token(const char *authorization, span token)
{
    span rest = span_of(authorization);
    if (!text_is(take_word(&rest, ' '), "bearer") || !token.size)
        return false;
    span given = span_trim(rest);
    volatile size_t difference = given.size ^ token.size;
    for (size_t i = 0; i < given.size; i++)
        difference |= (unsigned char)(given.data[i] ^ token.data[i % token.size]);
    return difference == 0;
}

guard_verdict guard_judge(const guard_rules *rules, const guard_claims *claims, guard_act act)
{
    if (act == ACT_WRITE && !rules->is_writable)
        return GUARD_READ_ONLY;
    if (is_from_other_site(claims) &&
        !(rules->token && guard_shared_origin(rules, claims->origin).size))
        return GUARD_OTHER_SITE;
    if (rules->token)
        return bears_token(claims->authorization, span_of(rules->token)) ? GUARD_ALLOWED
                                                                         : GUARD_WRONG_TOKEN;
    return guard_is_exposed(rules) || claims->is_forwarded ? GUARD_NO_TOKEN_SET : GUARD_ALLOWED;
}
