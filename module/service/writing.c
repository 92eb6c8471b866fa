#include "service/writing.h"

#include "query/pattern.h"
#include "result/writer.h"

static void put_csv_term(writer *w, const term *value)
{
    span text = value->text;
    if (value->kind == TERM_BLANK) {
        put_turtle_term(w, value);
        return;
    }
    bool is_quoted = text.size && strcspn(text.data, ",\"\r\n") < text.size;
    put(w, is_quoted ? "\"" : "");
    for (size_t i = 0; i < text.size; i++)
        buffer_add(w->out, (const char[]){text.data[i], '"'}, text.data[i] == '"' ? 2 : 1);
    put(w, is_quoted ? "\"" : "");
}

static void write_separated(writer *w, bool is_csv)
{
    const result_summary *summary = &w->rows->summary;
    const char *line_end = is_csv ? "\r\n" : "\n";
    if (summary->type == RASQAL_QUERY_RESULTS_BOOLEAN)
        put(w, summary->boolean ? "true" : "false");
    for (size_t i = 0; i < summary->columns; i++) {
        put(w, is_csv ? (i ? "," : "") : i ? "\t?" : "?");
        put_csv_term(w, &w->rows->names[i]);
    }
    put(w, line_end);
    for (size_t row = 0; row < summary->rows; row++) {
        for (size_t i = 0; i < summary->columns; i++) {
            put(w, !i ? "" : is_csv ? "," : "\t");
            (is_csv ? put_csv_term : put_turtle_term)(w, &grid_row(w->rows, row)[i]);
        }
        put(w, line_end);
    }
}

static void write_json(writer *w)
{
    const result_summary *summary = &w->rows->summary;
    if (summary->type == RASQAL_QUERY_RESULTS_BOOLEAN) {
        buffer_printf(w->out, "{\"head\":{},\"boolean\":%s}\n",
                      summary->boolean ? "true" : "false");
        return;
    }
    put(w, "{\"head\":{\"vars\":[");
    for (size_t i = 0; i < summary->columns; i++)
        put_string(w, i ? "," : "", w->rows->names[i].text);
    put(w, "]},\"results\":{\"bindings\":[");
    for (size_t row = 0; row < summary->rows; row++) {
        put(w, row ? ",\n{" : "\n{");
        put_json_row(w, grid_row(w->rows, row));
        put(w, "}");
    }
    put(w, "]}}\n");
}

static void write_xml(writer *w)
{
    const result_summary *summary = &w->rows->summary;
    put(w, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n"
           "<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n<head>");
    for (size_t i = 0; i < summary->columns; i++)
        put_markup(w, "<variable name=\"", w->rows->names[i].text, "\"/>");
    put(w, "</head>\n");
    if (summary->type == RASQAL_QUERY_RESULTS_BOOLEAN) {
        buffer_printf(w->out, "<boolean>%s</boolean>\n", summary->boolean ? "true" : "false");
    } else {
        put(w, "<results>\n");
        for (size_t row = 0; row < summary->rows; row++)
            put_xml_row(w, grid_row(w->rows, row));
        put(w, "</results>\n");
    }
    put(w, "</sparql>\n");
}

/// raptor's Turtle would respell numbers, so this only leaves out a subject that repeats.
static void write_triples(writer *w, bool is_turtle)
{
    for (size_t row = 0; row < w->rows->summary.rows; row++) {
        const term *triple = grid_row(w->rows, row), *last = row ? triple - 3 : NULL;
        bool goes_on =
            is_turtle && last && last->kind == triple->kind && span_equal(last->text, triple->text);
        put(w, goes_on ? " ;\n   " : last ? " .\n" : "");
        for (int place = goes_on ? PREDICATE : SUBJECT; place <= OBJECT; place++) {
            put(w, place == SUBJECT ? "" : " ");
            put_turtle_term(w, &triple[place]);
        }
    }
    put(w, w->rows->summary.rows ? " .\n" : "");
}

/// raptor writes the text of an XML literal as markup, even if it is not well formed. With this at
/// the end of its type, it escapes the text. The mark is then cut out.
#define XML_LITERAL "http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral"
#define DISGUISE "-to-be-escaped"

static void put_undisguised(writer *w, span xml)
{
    static const char marked[] = "rdf:datatype=\"" XML_LITERAL DISGUISE "\">";
    for (const char *at; xml.size && (at = memmem(xml.data, xml.size, marked, strlen(marked)));) {
        buffer_add(w->out, xml.data, (size_t)(at - xml.data));
        put(w, "rdf:datatype=\"" XML_LITERAL "\">");
        xml = span_from(xml, (size_t)(at - xml.data) + strlen(marked));
    }
    buffer_add_span(w->out, xml);
}

static librdf_node *rdfxml_node(writer *w, librdf_world *world, term value)
{
    buffer label = {0};
    if (value.kind == TERM_BLANK) {
        // An XML name cannot start with a digit.
        buffer_add_byte(&label, 'b');
        put_label(&(writer){.out = &label}, value.text);
        value.text = span_of(buffer_text(&label));
    }
    w->is_unfit |= span_equal(value.datatype, span_of(XML_LITERAL DISGUISE));
    if (span_equal(value.datatype, span_of(XML_LITERAL)))
        value.datatype = span_of(XML_LITERAL DISGUISE);
    librdf_node *node = label.failed ? NULL : term_to_exact_node(&value, world);
    w->out->failed |= !node;
    buffer_free(&label);
    return node;
}

static void write_rdfxml(writer *w, librdf_world *world)
{
    void *bytes = NULL;
    size_t size = 0;
    log_watch errors;
    log_watch_begin(&errors, world, true);
    raptor_serializer *out = raptor_new_serializer(librdf_world_get_raptor(world), "rdfxml");
    w->out->failed |= !out || raptor_serializer_start_to_string(out, NULL, &bytes, &size);
    for (size_t row = 0; !w->out->failed && row < w->rows->summary.rows; row++) {
        const term *triple = grid_row(w->rows, row);
        librdf_statement *statement = librdf_new_statement_from_nodes(
            world, rdfxml_node(w, world, triple[SUBJECT]), rdfxml_node(w, world, triple[PREDICATE]),
            rdfxml_node(w, world, triple[OBJECT]));
        w->out->failed |= !statement;
        w->is_unfit |= !w->out->failed && raptor_serializer_serialize_statement(out, statement);
        librdf_free_statement(statement);
    }
    w->is_unfit |= !w->out->failed && raptor_serializer_serialize_end(out);
    raptor_free_serializer(out);
    w->is_unfit |= log_watch_end(&errors);
    put_undisguised(w, (span){bytes, size});
    raptor_free_memory(bytes);
}

rdfcache_status write_answer(librdf_world *world, span plain, service_reply *reply, problem *why)
{
    grid rows;
    result_view view;
    writer w = {.out = &reply->body, .rows = &rows};
    service_format format = reply->format;
    if (!grid_open(plain, &rows) || !result_open(plain, 0, &view))
        reply->body.failed = true;
    else if (format == FORMAT_JSON)
        write_json(&w);
    else if (format == FORMAT_XML)
        write_xml(&w);
    else if (format == FORMAT_CSV || format == FORMAT_TSV)
        write_separated(&w, format == FORMAT_CSV);
    else if (format == FORMAT_RDFXML)
        write_rdfxml(&w, world);
    else
        write_triples(&w, format == FORMAT_TURTLE);
    bool is_ordered = rows.summary.is_ordered && rows.names;
    grid_free(&rows);
    if (reply->body.failed)
        return FAIL_NO_MEMORY(why);
    if (w.is_unfit)
        return FAIL(why, RDFCACHE_UNSUPPORTED,
                    "the answer has a term that this format cannot hold, such as a control "
                    "character in XML, or bytes that are not UTF-8; ask for another format");
    reply->tag = is_ordered ? digest_of(buffer_span(&reply->body)) : result_digest(view);
    reply->tag = digest_add(reply->tag, BYTES_OF(format));
    return RDFCACHE_OK;
}
