#include "support/harness.h"

#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

const backend backends[BACKEND_COUNT] = {
    {"trees", "trees", "", "", false, false, false, true},
    {"hashes", "hashes", "hash-type='memory',contexts='yes'", "", true, false, false, false},
    {"bare", "hashes", "hash-type='memory'", "", false, false, false, false},
    {"memory", "memory", "contexts='yes'", "", true, false, false, true},
    {"file", "file", "format='ntriples'", "", false, false, true, true},
    {"bdb", "hashes", "hash-type='bdb',dir='.',contexts='yes'", "new='yes'", true, false, true,
     true},
    {"sqlite", "sqlite", "synchronous='off'", "new='yes'", true, true, true, true},
};

void die(const char *file, int line, const char *what)
{
    (void)fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    exit(1);
}

const char *text(const char *format, ...)
{
    static char *ring[64];
    static size_t next;
    va_list arguments;
    char *made;
    va_start(arguments, format);
    MUST(vasprintf(&made, format, arguments) >= 0);
    va_end(arguments);
    next = (next + 1) % COUNT_OF(ring);
    free(ring[next]);
    return ring[next] = made;
}

static char scratch[4096];
static pid_t scratch_owner;

static int remove_one(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static void leave_scratch(void)
{
    if (scratch_owner == getpid())
        (void)nftw(scratch, remove_one, 16, FTW_DEPTH | FTW_PHYS);
}

void enter_scratch(void)
{
    if (!scratch_owner)
        MUST(atexit(leave_scratch) == 0);
    leave_scratch();
    const char *parent = getenv("TMPDIR");
    (void)snprintf(scratch, sizeof scratch, "%s/rdfcache-test-XXXXXX", parent ? parent : "/tmp");
    MUST(mkdtemp(scratch) && chdir(scratch) == 0);
    scratch_owner = getpid();
    MUST(unsetenv("RDFCACHE_CONFIG") == 0 && setenv("XDG_CACHE_HOME", scratch, 1) == 0);
}

void write_file(const char *path, const char *contents)
{
    FILE *file = fopen(path, "w");
    MUST(file && fputs(contents, file) >= 0 && fclose(file) == 0);
}

bool child_succeeded(int pid)
{
    int status;
    return pid > 0 && waitpid(pid, &status, 0) == pid && status == 0;
}

void *shared_memory(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    MUST(memory != MAP_FAILED);
    return memory;
}

void ignore_leaks(bool ignore)
{
#ifdef __SANITIZE_ADDRESS__
    (ignore ? __lsan_disable : __lsan_enable)();
#else
    (void)ignore;
#endif
}

static int collect(void *data, librdf_log_message *message)
{
    test_world *w = data;
    bool is_error = message->level >= LIBRDF_LOG_ERROR;
    bool is_ours = span_starts_with(span_of(message->message), span_of("rdfcache: "));
    w->errors += is_error;
    w->warnings += is_ours && !is_error;
    if (is_error || is_ours)
        (void)snprintf(w->last, sizeof w->last, "%s", message->message);
    return 1;
}

void world_open(test_world *w)
{
    *w = (test_world){.world = librdf_new_world()};
    MUST(w->world);
    librdf_world_set_logger(w->world, w, collect);
    // The N-Triples parser leaks a reference to each datatype, and some of those are made here.
    ignore_leaks(true);
    librdf_world_open(w->world);
    ignore_leaks(false);
}

void world_close(test_world *w)
{
    librdf_free_world(w->world);
}

const backend *backend_named(const char *label)
{
    for (size_t i = 0; i < BACKEND_COUNT; i++)
        if (strcmp(backends[i].label, label) == 0)
            return &backends[i];
    die(__FILE__, __LINE__, text("there is no backend called %s", label));
}

librdf_model *open_model(test_world *w, const char *type, const char *name, const char *options)
{
    librdf_storage *storage = librdf_new_storage(w->world, type, name, options);
    librdf_model *model = storage ? librdf_new_model(w->world, storage, NULL) : NULL;
    librdf_free_storage(storage);
    return model;
}

librdf_model *open_plain(test_world *w, const backend *b, const char *name, bool create)
{
    librdf_model *model =
        open_model(w, b->type, name, text("%s,%s", b->options, create ? b->creating : ""));
    if (!model)
        die(__FILE__, __LINE__, w->last);
    return model;
}

librdf_model *open_cached(test_world *w, const backend *b, const char *name, bool create,
                          const char *extra)
{
    const char *options = text("backend='%s',cache-dir='cache',%s,%s,%s", b->type, b->options,
                               create ? b->creating : "", extra);
    librdf_model *model = open_model(w, "cache", name, options);
    if (!model)
        die(__FILE__, __LINE__, w->last);
    return model;
}

uint64_t count_of(test_world *w, librdf_model *model, const char *name)
{
    char feature[64];
    (void)snprintf(feature, sizeof feature, "urn:rdfcache:%s", name);
    librdf_uri *uri = librdf_new_uri(w->world, (const void *)feature);
    librdf_node *value = librdf_model_get_feature(model, uri);
    MUST(value);
    uint64_t count = strtoull((const char *)librdf_node_get_literal_value(value), NULL, 10);
    librdf_free_node(value);
    librdf_free_uri(uri);
    return count;
}

model_call *model_call_named(span verb)
{
    static const struct {
        const char *verb;
        model_call *call;
    } calls[] = {{"begin", librdf_model_transaction_start},
                 {"commit", librdf_model_transaction_commit},
                 {"rollback", librdf_model_transaction_rollback},
                 {"sync", librdf_model_sync}};
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        if (span_equal(verb, span_of(calls[i].verb)))
            return calls[i].call;
    return NULL;
}

static librdf_node *parse_term(test_world *w, span written)
{
    buffer full = {0};
    if (written.data[0] == ':')
        buffer_printf(&full, "<" EXAMPLE "%.*s>", (int)written.size - 1, written.data + 1);
    else if (written.data[0] == 'x')
        buffer_printf(&full, "<" XSD "%.*s>", (int)written.size - 4, written.data + 4);
    else
        buffer_add_span(&full, written);
    (void)buffer_text(&full);
    librdf_node *node = raptor_new_term_from_counted_string(librdf_world_get_raptor(w->world),
                                                            (unsigned char *)full.data, full.size);
    buffer_free(&full);
    MUST(node);
    return node;
}

/// In two parts, because raptor leaks the datatype of a literal that it parses whole.
static librdf_node *parse_typed(test_world *w, span form, span type)
{
    librdf_node *plain = form.data[0] == '"' ? parse_term(w, form) : NULL;
    librdf_node *datatype = parse_term(w, type);
    if (plain)
        form = span_of(librdf_node_get_literal_value(plain));
    librdf_node *node = librdf_new_node_from_typed_counted_literal(
        w->world, (const void *)form.data, form.size, NULL, 0, librdf_node_get_uri(datatype));
    librdf_free_node(plain);
    librdf_free_node(datatype);
    return node;
}

librdf_node *parse_node(test_world *w, const char **cursor)
{
    const char *start = *cursor + strspn(*cursor, " ");
    const char *quote = start;
    if (*quote == '"')
        for (quote++; *quote && *quote != '"'; quote++)
            quote += *quote == '\\';
    *cursor = quote + strcspn(quote, " \n");
    span written = {start, (size_t)(*cursor - start)};
    if (written.size == 0 || *start == '.')
        return NULL;
    if (*start == '_')
        return librdf_new_node_from_counted_blank_identifier(w->world, (const void *)(start + 2),
                                                             written.size - 2);
    if (*start >= '0' && *start <= '9')
        return parse_typed(
            w, written, span_of(memchr(start, '.', written.size) ? "xsd:decimal" : "xsd:integer"));
    size_t form_size = (size_t)(quote + 1 - start);
    if (strncmp(quote, "\"^^", 3) == 0)
        return parse_typed(w, (span){start, form_size}, span_from(written, form_size + 2));
    return parse_term(w, written);
}

int change(test_world *w, librdf_model *model, bool add, const char *quad)
{
    librdf_node *nodes[4];
    for (size_t i = 0; i < COUNT_OF(nodes); i++)
        nodes[i] = parse_node(w, &quad);
    librdf_statement *triple =
        librdf_new_statement_from_nodes(w->world, nodes[0], nodes[1], nodes[2]);
    MUST(triple && nodes[2]);
    int status;
    if (nodes[3])
        status = add ? librdf_model_context_add_statement(model, nodes[3], triple)
                     : librdf_model_context_remove_statement(model, nodes[3], triple);
    else
        status = add ? librdf_model_add_statement(model, triple)
                     : librdf_model_remove_statement(model, triple);
    librdf_free_statement(triple);
    librdf_free_node(nodes[3]);
    return status;
}

librdf_query *new_query(test_world *w, const char *query)
{
    buffer full = {0};
    buffer_printf(&full, PROLOGUE "%s\n", query);
    librdf_query *made =
        librdf_new_query(w->world, "sparql", NULL, (const void *)buffer_text(&full), NULL);
    buffer_free(&full);
    MUST(made);
    return made;
}

static void print_uri(buffer *out, librdf_uri *uri)
{
    const char *full = (const char *)librdf_uri_as_string(uri);
    if (strncmp(full, EXAMPLE, strlen(EXAMPLE)) == 0)
        buffer_printf(out, ":%s", full + strlen(EXAMPLE));
    else if (strncmp(full, XSD, strlen(XSD)) == 0)
        buffer_printf(out, "xsd:%s", full + strlen(XSD));
    else
        buffer_printf(out, "<%s>", full);
}

void print_node(buffer *out, librdf_node *node)
{
    if (!node) {
        buffer_add_byte(out, '-');
    } else if (librdf_node_is_resource(node)) {
        print_uri(out, node->value.uri);
    } else if (librdf_node_is_blank(node)) {
        buffer_printf(out, "_:%s", (const char *)node->value.blank.string);
    } else {
        buffer_add_byte(out, '"');
        for (size_t i = 0; i < node->value.literal.string_len; i++) {
            unsigned char c = node->value.literal.string[i];
            if (c < ' ' || c == '\\')
                buffer_printf(out, "\\u%04X", c);
            else
                buffer_add_byte(out, c);
        }
        buffer_add_byte(out, '"');
        if (node->value.literal.language)
            buffer_printf(out, "@%s", (const char *)node->value.literal.language);
        if (node->value.literal.datatype) {
            buffer_printf(out, "^^");
            print_uri(out, node->value.literal.datatype);
        }
    }
}

static void transcribe_graph(librdf_query_results *results, buffer *out)
{
    librdf_stream *triples = librdf_query_results_as_stream(results);
    for (; !librdf_stream_end(triples); (void)librdf_stream_next(triples)) {
        librdf_statement *triple = librdf_stream_get_object(triples);
        librdf_node *nodes[] = {triple->subject, triple->predicate, triple->object};
        for (size_t i = 0; i < COUNT_OF(nodes); i++) {
            print_node(out, nodes[i]);
            buffer_add_byte(out, i + 1 < COUNT_OF(nodes) ? ' ' : '\n');
        }
    }
    librdf_free_stream(triples);
}

void transcribe(librdf_query_results *results, buffer *out)
{
    buffer_clear(out);
    if (!results)
        buffer_printf(out, "error\n");
    else if (librdf_query_results_is_boolean(results))
        buffer_printf(out, "%s\n", librdf_query_results_get_boolean(results) ? "true" : "false");
    else if (librdf_query_results_is_graph(results))
        transcribe_graph(results, out);
    for (; results && !librdf_query_results_finished(results);
         (void)librdf_query_results_next(results)) {
        for (int i = 0; i < librdf_query_results_get_bindings_count(results); i++) {
            librdf_node *node = librdf_query_results_get_binding_value(results, i);
            buffer_printf(out, "%s%s=", i ? " " : "",
                          librdf_query_results_get_binding_name(results, i));
            print_node(out, node);
            librdf_free_node(node);
        }
        buffer_add_byte(out, '\n');
    }
    librdf_free_query_results(results);
    MUST(!out->failed);
}

const char *answer(test_world *w, librdf_model *model, const char *query)
{
    buffer lines = {0};
    librdf_query *made = new_query(w, query);
    transcribe(librdf_model_query_execute(model, made), &lines);
    librdf_free_query(made);
    const char *copy = text("%s", buffer_text(&lines));
    buffer_free(&lines);
    return copy;
}

const char *explained(test_world *w, librdf_model *model, const char *query)
{
    char *json;
    librdf_query *made = new_query(w, query);
    MUST(rdfcache_explain(model, made, &json) == RDFCACHE_OK);
    const char *copy = text("%s", json);
    rdfcache_free(json);
    librdf_free_query(made);
    return copy;
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void sort_lines(buffer *lines)
{
    buffer starts = {0}, ordered = {0};
    (void)buffer_text(lines);
    for (char *line = lines->data, *end; (end = strchr(line, '\n')); line = end + 1) {
        *end = '\0';
        buffer_add(&starts, &line, sizeof line);
    }
    size_t count = starts.size / sizeof(char *);
    if (count)
        qsort(starts.data, count, sizeof(char *), compare_lines);
    for (size_t i = 0; i < count; i++)
        buffer_printf(&ordered, "%s\n", ((char **)starts.data)[i]);
    MUST(!starts.failed && !ordered.failed);
    buffer_free(&starts);
    buffer_free(lines);
    *lines = ordered;
}

const char *sorted(const char *lines)
{
    buffer all = {0};
    buffer_add_span(&all, span_of(lines));
    sort_lines(&all);
    const char *kept = text("%s", buffer_text(&all));
    buffer_free(&all);
    return kept;
}

unsigned random_below(uint64_t *state, unsigned bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    uint64_t mixed = (*state ^ *state >> 29) * 0xbf58476d1ce4e5b9U;
    return (unsigned)((mixed >> 32) % bound);
}
