#include "cli/events.h"

#include "base/clock.h"
#include "base/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_LINE = 16 << 20
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *read_fraction(const char *p, uint64_t *fraction)
{
    if (*p != '.' || !is_digit(p[1]))
        return p;
    for (uint64_t unit = SECOND / 10; is_digit(*++p); unit /= 10)
        *fraction += unit * (uint64_t)(*p - '0');
    return p;
}

/// Seconds, or an xsd:dateTime, which is in UTC if it has no zone. Returns its end, or NULL.
static const char *read_time(const char *text, uint64_t *time)
{
    struct tm date = {0}, zone = {0};
    char *end = NULL;
    bool is_date = text[strspn(text, "0123456789")] == '-';
    long long seconds = is_date ? 0 : strtoll(text, &end, 10);
    const char *p = is_date ? strptime(text, "%Y-%m-%dT%H:%M:%S", &date) : end;
    uint64_t fraction = 0;
    if (!p || !is_digit(*text))
        return NULL;
    p = read_fraction(p, &fraction);
    if (is_date && *p && strchr("Z+-", *p))
        p = strptime(p, "%z", &zone);
    int day = date.tm_mday;
    seconds = is_date ? timegm(&date) - zone.tm_gmtoff : seconds;
    if (!p || day != date.tm_mday || seconds < 0 || seconds >= INT64_MAX / (long long)SECOND)
        return NULL;
    *time = (uint64_t)seconds * SECOND + fraction;
    return !*p || *p == ' ' || *p == '\t' ? p : NULL;
}

typedef struct {
    workspace *w;
    rdfcache_stream *to;
    librdf_statement *triple;
    size_t triples; ///< on this line
    char error[200];
    size_t read, skipped;
} feeding;

static void keep_triple(void *data, raptor_statement *triple)
{
    feeding *f = data;
    if (!f->triples++)
        f->triple = librdf_new_statement_from_statement(triple);
}

static int keep_error(void *data, librdf_log_message *message)
{
    feeding *f = data;
    if (message->level >= LIBRDF_LOG_ERROR && !f->error[0])
        (void)snprintf(f->error, sizeof f->error, "%s", message->message);
    return 1;
}

static const char *parse_triple(feeding *f, span text)
{
    f->triples = 0;
    f->error[0] = '\0';
    // One that is started again keeps all the text that it has read.
    raptor_parser *parser = raptor_new_parser(librdf_world_get_raptor(f->w->world), "ntriples");
    if (!parser)
        return "memory ran out";
    raptor_parser_set_statement_handler(parser, f, keep_triple);
    librdf_world_set_logger(f->w->world, f, keep_error);
    bool has_failed = raptor_parser_parse_start(parser, NULL) ||
                      raptor_parser_parse_chunk(parser, (const void *)text.data, text.size, 1);
    raptor_free_parser(parser);
    workspace_take_log(f->w);
    return f->error[0]                                   ? f->error
           : has_failed || f->triples != 1 || !f->triple ? "it is not one triple in N-Triples"
                                                         : NULL;
}

/// Returns why the line is skipped, or NULL.
static const char *take_line(feeding *f, buffer *line, rdfcache_status *status)
{
    if (line->failed || line->size > MAX_LINE)
        return "it is too long";
    span text = span_trim(text_without_mark(buffer_span(line)));
    if (!text.size || *text.data == '#')
        return NULL;
    for (size_t i = 0, size; i < text.size; i += size)
        if (!text.data[i] || !(size = utf8_size(span_from(text, i))))
            return "it is not UTF-8";
    // Raptor reads a last line only if it has an end.
    char *end = line->data + (text.data - line->data) + text.size;
    *end = '\0';
    uint64_t time;
    const char *rest = read_time(text.data, &time);
    if (!rest)
        return "it does not begin with a time, such as 12.5 or 2026-01-31T09:00:00Z";
    *end = '\n';
    const char *fault = rest < end ? parse_triple(f, (span){rest, (size_t)(end + 1 - rest)}) : NULL;
    if (!fault) {
        *status = rest < end ? rdfcache_stream_push(f->to, time, f->triple)
                             : rdfcache_stream_advance(f->to, time);
        f->read++;
    }
    librdf_free_statement(f->triple);
    f->triple = NULL;
    return fault;
}

static bool read_line(FILE *in, buffer *line)
{
    buffer_clear(line);
    int c;
    while ((c = getc_unlocked(in)) != EOF && c != '\n')
        if (line->size <= MAX_LINE)
            buffer_add_byte(line, c);
    return c != EOF || line->size;
}

exit_code events_feed(workspace *w, const char *path, rdfcache_stream *to, const bool *is_over)
{
    bool is_stdin = strcmp(path, "-") == 0;
    const char *name = is_stdin ? "standard input" : path;
    FILE *in = is_stdin ? stdin : fopen(path, "re");
    if (!in)
        return COMPLAIN(EXIT_FAILED, "cannot read %s: %s", name, strerror(errno));
    feeding f = {.w = w, .to = to};
    rdfcache_status status = RDFCACHE_OK;
    uint64_t late = 0;
    buffer line = {0};
    for (size_t number = 1; !status && !*is_over && read_line(in, &line); number++) {
        const char *fault = take_line(&f, &line, &status);
        if (fault)
            say("%s line %zu is skipped: %s", name, number, fault);
        f.skipped += fault != NULL;
        if (!late && rdfcache_stream_late(to))
            say("warning: %s line %zu came after its slide was closed; see --lateness", name,
                number);
        late = rdfcache_stream_late(to);
    }
    if (late > 1)
        say("warning: %llu events were late", (unsigned long long)late);
    exit_code code = status ? EXIT_FAILED
                     : ferror(in)
                         ? COMPLAIN(EXIT_FAILED, "cannot read %s: %s", name, strerror(errno))
                     : f.skipped && !f.read ? COMPLAIN(EXIT_FAILED, "%s has no event", name)
                                            : EXIT_OK;
    buffer_free(&line);
    if (!is_stdin)
        (void)fclose(in);
    return code;
}
