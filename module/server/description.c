#include "server/description.h"

#include "server/reply.h"

#define RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define SD "http://www.w3.org/ns/sparql-service-description#"
#define FORMATS "http://www.w3.org/ns/formats/"

/// N-Triples is Turtle too. No IRI here needs escaping, since the guard has checked the Host.
static void add_property(buffer *out, service_format format, const char *name, const char *iri)
{
    if (format == FORMAT_RDFXML)
        buffer_printf(out, "  <%s rdf:resource=\"%s\"/>\n", name, iri);
    else
        buffer_printf(out, "_:service <" SD "%s> <%s> .\n", name, iri);
}

static void describe(const server *s, const char *endpoint, service_format format, buffer *out)
{
    static const char *const results[] = {
        FORMATS "SPARQL_Results_JSON",
        FORMATS "SPARQL_Results_XML",
        FORMATS "SPARQL_Results_CSV",
        FORMATS "SPARQL_Results_TSV",
        FORMATS "Turtle",
        FORMATS "N-Triples",
        FORMATS "RDF_XML",
    };
    if (format == FORMAT_RDFXML)
        buffer_printf(out, "<rdf:RDF xmlns:rdf=\"" RDF "\" xmlns=\"" SD "\">\n<Service>\n");
    else
        buffer_printf(out, "_:service <" RDF "type> <" SD "Service> .\n");
    add_property(out, format, "endpoint", endpoint);
    add_property(out, format, "supportedLanguage", SD "SPARQL11Query");
    if (s->rules.is_writable)
        add_property(out, format, "supportedLanguage", SD "SPARQL11Update");
    for (size_t i = 0; i < COUNT_OF(results); i++)
        add_property(out, format, "resultFormat", results[i]);
    if (format == FORMAT_RDFXML)
        buffer_printf(out, "</Service>\n</rdf:RDF>\n");
}

void reply_description(exchange *x)
{
    service_format format = exchange_format(x, MEDIA_GRAPH);
    if (!format) {
        reply_text(x, MHD_HTTP_NOT_ACCEPTABLE,
                   "no query is given, and the service description is " GRAPH_TYPES);
        return;
    }
    buffer endpoint = {0}, text = {0};
    exchange_add_site(x, &endpoint);
    buffer_printf(&endpoint, "/sparql");
    describe(x->server, buffer_text(&endpoint), format, &text);
    if (!endpoint.failed && !text.failed)
        reply_bytes(x, MHD_HTTP_OK, media_type(format), buffer_span(&text));
    buffer_free(&endpoint);
    buffer_free(&text);
}
