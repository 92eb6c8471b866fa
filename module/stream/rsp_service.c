// The SERVICE clause. It is kept to what gives the same answer when a join variable is replaced
// with its value: triple patterns and filters.

#include "stream/rsp_reader.h"

enum {
    MAX_ITEMS = 64
};

/// A triple pattern or a filter, as written.
typedef struct {
    span texts[3];
    variable_set variables, iris;
    bool is_filter;
} item;

typedef struct {
    item all[MAX_ITEMS];
    size_t count;
} item_list;

static span since(const rsp_reader *r, const char *start)
{
    return (span){start, (size_t)(r->before - start)};
}

static void add_item(rsp_reader *r, item_list *items, item one)
{
    if (items->count < MAX_ITEMS)
        items->all[items->count++] = one;
    else
        rsp_refuse(r, "SERVICE has over 64 patterns");
}

static span read_term(rsp_reader *r, variable_set *variable)
{
    const char *start = r->before;
    *variable = rsp_variable(r);
    if (!rsp_take_symbol(r, '-'))
        (void)rsp_take_symbol(r, '+');
    token t = r->now;
    if (t.kind == TOKEN_END || t.kind == TOKEN_SYMBOL || t.kind == TOKEN_BLANK ||
        (t.kind == TOKEN_WORD && !token_is_word(t, "A") && !token_is_word(t, "TRUE") &&
         !token_is_word(t, "FALSE")))
        rsp_refuse(r, "SERVICE may hold only FILTER and triple patterns, with no blank nodes or "
                      "paths, or a SELECT of them with GROUP BY");
    rsp_next(r);
    if (t.kind == TOKEN_STRING && span_equal(r->now.text, span_of("^^"))) {
        rsp_next(r);
        rsp_next(r);
    } else if (t.kind == TOKEN_STRING && r->now.kind == TOKEN_LANGUAGE) {
        rsp_next(r);
    }
    return since(r, start);
}

static bool ends_triples(const rsp_reader *r)
{
    return token_is_one_of(r->now, ".}") || token_is_word(r->now, "FILTER");
}

static void read_triples(rsp_reader *r, item_list *items)
{
    item one = {0};
    variable_set subject, predicate, object;
    one.texts[0] = read_term(r, &subject);
    do {
        one.texts[1] = read_term(r, &predicate);
        do {
            one.texts[2] = read_term(r, &object);
            one.iris = subject | predicate;
            one.variables = one.iris | object;
            add_item(r, items, one);
        } while (rsp_take_symbol(r, ','));
    } while (rsp_take_symbol(r, ';') && !ends_triples(r));
    if (!ends_triples(r))
        rsp_refuse(r, "SERVICE may hold only FILTER and triple patterns, with a dot between two");
}

static void read_filter(rsp_reader *r, item_list *items)
{
    const char *start = r->before;
    item one = {.is_filter = true};
    int depth = 0;
    for (bool is_over = false; !is_over && r->now.kind != TOKEN_END; rsp_next(r)) {
        one.variables |= rsp_variable(r);
        depth += token_is_symbol(r->now, '(') - token_is_symbol(r->now, ')');
        is_over = token_is_symbol(r->now, ')') && !depth;
        if (token_is_one_of(r->now, "{}") || token_is_word(r->now, "BOUND"))
            rsp_refuse(r, "a FILTER in SERVICE may not have BOUND or EXISTS");
    }
    one.texts[0] = since(r, start);
    add_item(r, items, one);
}

static void read_pattern(rsp_reader *r, item_list *items)
{
    while (r->now.kind != TOKEN_END && !token_is_symbol(r->now, '}')) {
        if (token_is_word(r->now, "FILTER"))
            read_filter(r, items);
        else
            read_triples(r, items);
        (void)rsp_take_symbol(r, '.');
    }
}

static void add_to(rsp_part *part, const item *one)
{
    for (size_t i = 0; i < COUNT_OF(one->texts); i++) {
        buffer_add_span(&part->text, one->texts[i]);
        buffer_add_byte(&part->text, ' ');
    }
    buffer_add_span(&part->text, span_of(one->is_filter ? "\n" : ".\n"));
    part->bound |= one->is_filter ? 0 : one->variables;
    part->iris |= one->iris;
}

static void split(rsp_query *q, const item_list *items)
{
    const item *end = items->all + items->count;
    for (const item *one = items->all; one < end; one++)
        if (!one->is_filter)
            add_to(one->variables & q->whole.keys ? &q->link : &q->detail, one);
    q->link.keys = q->whole.keys;
    q->detail.keys = q->link.bound & q->detail.bound;
    for (const item *one = items->all; one < end; one++) {
        if (one->is_filter && !(one->variables & ~q->link.bound))
            add_to(&q->link, one);
        else if (one->is_filter && !(one->variables & ~q->detail.bound))
            add_to(&q->detail, one);
        else if (one->is_filter)
            q->detail.keys = 0;
    }
    if (!q->detail.keys) {
        buffer_free(&q->link.text);
        buffer_free(&q->detail.text);
    }
}

/// The variables of a SELECT's head, or of what follows its pattern.
typedef struct {
    span text;
    variable_set all, plain, named;
} mentions;

static mentions read_mentions(rsp_reader *r)
{
    static const char *const refused[] = {"ORDER", "LIMIT", "OFFSET", "VALUES"};
    const char *start = r->before;
    mentions found = {0};
    int depth = 0;
    for (token last = {0}; r->now.kind != TOKEN_END && !token_is_one_of(r->now, "{}") &&
                           !token_is_word(r->now, "WHERE");
         last = r->now, rsp_next(r)) {
        variable_set one = rsp_variable(r);
        depth += token_is_symbol(r->now, '(') - token_is_symbol(r->now, ')');
        found.all |= one;
        found.plain |= depth ? 0 : one;
        found.named |= token_is_word(last, "AS") ? one : 0;
        for (size_t i = 0; i < COUNT_OF(refused); i++)
            if (token_is_word(r->now, refused[i]))
                rsp_refuse(r, "this is not supported inside SERVICE");
    }
    found.text = since(r, start);
    return found;
}

static void write_aggregate(rsp_query *q, span head, span tail)
{
    buffer_printf(&q->aggregate, "%sSELECT %.*s WHERE {", buffer_text(&q->prologue), (int)head.size,
                  head.data);
    for (size_t i = 0; i < q->name_count; i++)
        if (set_has(q->aggregated, i))
            buffer_printf(&q->aggregate, " ?rdfcache_row <" RSP_COLUMN "> ?%s .", i, q->names[i]);
    buffer_printf(&q->aggregate, " } %.*s", (int)tail.size, tail.data);
}

void rsp_read_service(rsp_reader *r)
{
    rsp_query *q = r->out;
    item_list items = {0};
    mentions head = {0}, tail = {0};
    bool is_nested = rsp_take_symbol(r, '{'), is_aggregate = rsp_take_word(r, "SELECT");
    if (is_aggregate) {
        head = read_mentions(r);
        (void)rsp_take_word(r, "WHERE");
        if (!rsp_take_symbol(r, '{'))
            rsp_refuse(r, "{ is expected");
    }
    read_pattern(r, &items);
    if (is_aggregate) {
        if (!rsp_take_symbol(r, '}') || !token_is_word(r->now, "GROUP"))
            rsp_refuse(r, "a SELECT in SERVICE needs GROUP BY");
        tail = read_mentions(r);
    }
    if (is_nested && !(rsp_take_symbol(r, '}') && token_is_symbol(r->now, '}')))
        rsp_refuse(r, "SERVICE may hold only one group");
    for (size_t i = 0; i < items.count; i++)
        add_to(&q->whole, &items.all[i]);
    q->service_bound = is_aggregate ? head.plain | head.named : q->whole.bound;
    q->whole.keys = q->service_bound & q->window_bound;
    if (is_aggregate && (q->whole.keys & ~(tail.plain & q->whole.bound)))
        rsp_refuse(r, "an aggregate may join only on variables of its pattern that it groups by");
    q->aggregated = (head.all | tail.all) & q->whole.bound;
    if (is_aggregate)
        write_aggregate(q, head.text, tail.text);
    split(q, &items);
}
