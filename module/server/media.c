#include "server/media.h"

#include "base/text.h"
#include "base/words.h"

/// In the order of preference.
static const struct {
    media_kind kind;
    const char *type;
    const char *aliases; ///< other types that clients ask for, and short names
} formats[] = {
    [FORMAT_JSON] = {MEDIA_TABLE, "application/sparql-results+json", "application/json,json"},
    [FORMAT_XML] = {MEDIA_TABLE, "application/sparql-results+xml", "application/xml,text/xml,xml"},
    [FORMAT_CSV] = {MEDIA_TABLE, "text/csv; charset=utf-8", "csv"},
    [FORMAT_TSV] = {MEDIA_TABLE, "text/tab-separated-values; charset=utf-8", "tsv"},
    [FORMAT_TURTLE] = {MEDIA_GRAPH, "text/turtle; charset=utf-8",
                       "application/x-turtle,application/turtle,turtle,ttl,n3"},
    [FORMAT_NTRIPLES] = {MEDIA_GRAPH, "application/n-triples", "text/plain,ntriples,nt"},
    [FORMAT_RDFXML] = {MEDIA_GRAPH, "application/rdf+xml",
                       "application/xml,text/xml,xml,rdf,rdfxml,rdf+xml"},
};

typedef enum {
    MATCH_NONE,
    MATCH_ANY,
    MATCH_FAMILY,
    MATCH_ALIAS,
    MATCH_EXACT,
} match;

enum {
    FULL_QUALITY = 1000
};

const char *media_type(service_format format)
{
    return formats[format].type;
}

static match match_of(span range, service_format format)
{
    span rest = span_of(formats[format].type), type = take_until(&rest, ';');
    if (same_word(range, type))
        return MATCH_EXACT;
    if (find_word(span_of(formats[format].aliases), range).size)
        return MATCH_ALIAS;
    span family = take_until(&range, '/');
    if (text_is(family, "*") && (!range.size || text_is(range, "*")))
        return MATCH_ANY;
    return text_is(range, "*") && same_word(family, take_until(&type, '/')) ? MATCH_FAMILY
                                                                            : MATCH_NONE;
}

/// Without its quotes; empty if it is absent.
static span parameter_of(span parameters, const char *name)
{
    while (parameters.size) {
        span value = take_word(&parameters, ';');
        if (!text_is(take_word(&value, '='), name))
            continue;
        value = span_trim(value);
        return value.size > 1 && value.data[0] == '"' ? (span){value.data + 1, value.size - 2}
                                                      : value;
    }
    return (span){0};
}

/// In thousandths. Java writes ".2", which the grammar does not allow.
static unsigned quality_of(span parameters)
{
    span fraction = parameter_of(parameters, "q");
    if (!fraction.size)
        return FULL_QUALITY;
    span whole = take_until(&fraction, '.');
    if (whole.size && !text_is(whole, "0"))
        return FULL_QUALITY;
    unsigned quality = 0;
    for (size_t i = 0; i < 3; i++) {
        unsigned digit = i < fraction.size ? (unsigned)(fraction.data[i] - '0') : 0;
        quality = quality * 10 + (digit <= 9 ? digit : 0);
    }
    return quality;
}

/// The closest range gives the quality, and closeness breaks a tie. 0 is not acceptable.
static unsigned score_of(span accept, service_format format)
{
    match closest = MATCH_NONE;
    unsigned quality = 0;
    while (accept.size) {
        span item = take_word(&accept, ',');
        match found = match_of(take_word(&item, ';'), format);
        if (found > closest) {
            closest = found;
            quality = quality_of(item);
        }
    }
    return quality ? quality * (MATCH_EXACT + 1) + closest : 0;
}

service_format media_negotiate(span accept, media_kind kind)
{
    service_format best = FORMAT_NONE;
    unsigned best_score = 0;
    if (!span_trim(accept).size)
        accept = span_of("*/*");
    for (service_format format = FORMAT_JSON; format < COUNT_OF(formats); format++) {
        unsigned score = formats[format].kind == kind ? score_of(accept, format) : 0;
        if (score > best_score) {
            best = format;
            best_score = score;
        }
    }
    return best;
}

service_format media_named(span name, media_kind kind)
{
    for (service_format format = FORMAT_JSON; format < COUNT_OF(formats); format++)
        if (formats[format].kind == kind && match_of(name, format) >= MATCH_ALIAS)
            return format;
    return FORMAT_NONE;
}

span media_essence(const char *content_type)
{
    span parameters = span_of(content_type), type = take_word(&parameters, ';');
    span charset = parameter_of(parameters, "charset");
    bool is_utf8 = !charset.size || find_word(span_of("utf-8,utf8,us-ascii"), charset).size;
    return is_utf8 ? type : (span){0};
}
