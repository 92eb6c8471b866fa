#include "conformance/generator.h"

#define ONE_OF(g, ...)                                                                             \
    ((const char *[]){                                                                             \
        __VA_ARGS__})[below(g, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))]

static unsigned below(generator *g, unsigned bound)
{
    return random_below(&g->state, bound);
}

bool chance(generator *g, unsigned percent)
{
    return below(g, 100) < percent;
}

generator generator_new(uint64_t seed, bool has_graphs)
{
    generator g = {.state = seed};
    g.resources = 2 + below(&g, 5);
    g.predicates = 2 + below(&g, 3);
    g.has_only_twins = chance(&g, 40);
    g.literal_share = 20 * below(&g, 4);
    g.awkward_share = 10 * below(&g, 4);
    g.asks_for_graphs = chance(&g, has_graphs ? 50 : 10);
    g.has_graphs = g.asks_for_graphs && has_graphs;
    g.has_unreadable = chance(&g, 15);
    return g;
}

static void put(buffer *out, const char *word)
{
    buffer_printf(out, "%s ", word);
}

static const char *predicate(generator *g)
{
    return (const char *[]){":p", ":q", ":r", ":s"}[below(g, g->predicates)];
}

static const char *literal(generator *g)
{
    // Pairs that are equal in value. rasqal looks a date up in the form that it has rewritten.
    if (g->has_only_twins)
        return ONE_OF(g, "1", "01", "\"2001-01-01+00:00\"^^xsd:date",
                      "\"2001-01-01-00:00\"^^xsd:date");
    return ONE_OF(g, "1", "01", "1.0", "1.00", "2", "\"1\"", "\"a\"", "\"a\"@en", "\"a\"@de",
                  "\"a\"^^xsd:string", "\"true\"^^xsd:boolean", "\"true\"", "\"1\"^^xsd:int");
}

static void put_resource(generator *g, buffer *out)
{
    buffer_printf(out, ":%c ", 'a' + below(g, g->resources));
}

void generate_quad(generator *g, buffer *out)
{
    if (chance(g, 8))
        put(out, "_:n");
    else
        put_resource(g, out);
    put(out, predicate(g));
    if (g->has_unreadable && chance(g, 8))
        put(out, ONE_OF(g, "\"x\"^^xsd:int", "\"\"^^xsd:decimal"));
    else if (chance(g, g->literal_share))
        put(out, literal(g));
    else if (chance(g, 8))
        put(out, ONE_OF(g, "_:n", ":p"));
    else
        put_resource(g, out);
    if (g->has_graphs && chance(g, 60))
        put(out, ONE_OF(g, ":g1", ":g1", ":g2", ":g3"));
}

static const char *variable(generator *g)
{
    if (g->asks_for_graphs && !g->in_graph_loop && chance(g, 2))
        return "?g";
    return ONE_OF(g, "?v", "?v", "?v", "?w", "?w", "?x", "?x", "?y", "?z");
}

static void put_triples(generator *g, buffer *out)
{
    for (unsigned count = 1 + below(g, 2) + chance(g, 20); count > 0; count--) {
        g->patterns++;
        if (chance(g, 3)) {
            buffer_printf(out, ":a %s :b . ", predicate(g));
            continue;
        }
        if (chance(g, 15))
            put_resource(g, out);
        else
            put(out, chance(g, 2) ? "[]" : variable(g));
        put(out, chance(g, 7) ? variable(g) : predicate(g));
        if (chance(g, 12))
            put_resource(g, out);
        else
            put(out, chance(g, g->literal_share / 4) ? literal(g) : variable(g));
        put(out, ".");
    }
}

static void put_filter(generator *g, buffer *out)
{
    const char *a = variable(g), *b = variable(g);
    unsigned kind = below(g, 6);
    if (kind < 3)
        buffer_printf(out, "FILTER(%s(%s)) ", ONE_OF(g, "!BOUND", "!BOUND", "BOUND", "isIRI"), a);
    else if (kind < 5)
        buffer_printf(out, "FILTER(%s %s %s) ", a, ONE_OF(g, "=", "!="), b);
    else
        buffer_printf(out, "FILTER(%s != %s) ", a, ONE_OF(g, ":a", "1"));
}

static void put_group(generator *g, buffer *out, int depth);

static void put_select(generator *g, buffer *out, int depth)
{
    const char *a = variable(g), *b = variable(g);
    bool groups = chance(g, 15);
    put(out, chance(g, 15) ? "SELECT DISTINCT" : "SELECT");
    if (groups)
        buffer_printf(out, "%s (%s(%s) AS ?n%d) ", a, ONE_OF(g, "COUNT", "COUNT", "MAX", "SAMPLE"),
                      b, depth);
    else if (depth == 0 && chance(g, 70))
        put(out, "*");
    else
        buffer_printf(out, "%s %s ", a, strcmp(a, b) != 0 ? b : "");
    put_group(g, out, depth + 1);
    if (groups)
        buffer_printf(out, "GROUP BY %s ", a);
    if (chance(g, 15))
        buffer_printf(out, "ORDER BY %s ", a);
    if (chance(g, depth ? 40 : 15))
        buffer_printf(out, "LIMIT %u %s", 1 + below(g, 3), chance(g, 30) ? "OFFSET 1 " : "");
}

static void put_awkward(generator *g, buffer *out, int depth)
{
    unsigned kind = below(g, 6);
    if (kind < 3) {
        put(out, "{");
        put_select(g, out, depth);
        put(out, "}");
    } else if (kind == 3) {
        // Not the form without parentheses, for which rasqal reads out of bounds.
        buffer_printf(out, "VALUES (%s) { (:a) (%s) } ", variable(g),
                      ONE_OF(g, ":b", "1", "UNDEF"));
    } else if (kind == 4) {
        buffer_printf(out, "BIND(%s AS %s) ", chance(g, 50) ? ":a" : "?v",
                      ONE_OF(g, "?z", "?y", "?u"));
    } else {
        put_group(g, out, depth + 1);
    }
}

static void put_part(generator *g, buffer *out, int depth)
{
    if (depth > 3 || chance(g, 20)) {
        put_triples(g, out);
    } else if (chance(g, g->awkward_share)) {
        put_awkward(g, out, depth);
    } else if (g->asks_for_graphs && chance(g, 35)) {
        // rasqal reads out of bounds if the variable is used again inside the group.
        bool was_in_loop = g->in_graph_loop;
        bool loops = !was_in_loop && chance(g, 55);
        buffer_printf(out, "GRAPH %s ", loops ? "?g" : ONE_OF(g, ":g1", ":g2", ":g3"));
        g->in_graph_loop |= loops;
        if (chance(g, 12))
            put(out, "{}");
        else
            put_group(g, out, depth + 1);
        g->in_graph_loop = was_in_loop;
    } else if (chance(g, 25)) {
        put_filter(g, out);
    } else if (chance(g, 70)) {
        put(out, "OPTIONAL");
        put_group(g, out, depth + 1);
    } else {
        put_group(g, out, depth + 1);
        put(out, "UNION");
        put_group(g, out, depth + 1);
    }
}

static void put_group(generator *g, buffer *out, int depth)
{
    put(out, "{");
    if (chance(g, 75))
        put_triples(g, out);
    else
        put_part(g, out, depth);
    for (unsigned count = depth < 2 ? below(g, 3) : chance(g, 30); count > 0; count--)
        put_part(g, out, depth);
    put(out, "}");
}

static void put_query(generator *g, buffer *out)
{
    if (chance(g, 85)) {
        put_select(g, out, 0);
        if (chance(g, g->awkward_share / 5))
            buffer_printf(out, "VALUES (%s) { (:a) (:c) }", variable(g));
    } else {
        put(out, chance(g, 50) ? "ASK" : "CONSTRUCT { ?v :p ?w . ?x :q ?v } WHERE");
        put_group(g, out, 1);
    }
}

void generate_query(generator *g, buffer *out)
{
    // More patterns make products that take seconds, and show nothing new.
    do {
        g->patterns = 0;
        buffer_clear(out);
        put_query(g, out);
    } while (g->patterns > 6);
}
