#include "query/outline.h"

#include "query/lexer.h"

/// Where in the query a graph pattern stands.
typedef struct {
    term graph;
    int graph_depth;
    bool in_graph_loop;
    bool in_subselect;
    pattern_set near, far; ///< as in `step`
} place;

typedef struct {
    outline *out;
    rasqal_query *parse;
    variable_set values_variables;
    variable_set graph_variables;
    const rasqal_triple *triples[PLAN_MAX_JOINED]; ///< one for each pattern
} walker;

static void walk(walker *w, rasqal_graph_pattern *node, place at);

static size_t variable_number(outline *o, const rasqal_variable *variable)
{
    for (size_t i = 0; i < o->variable_count; i++) {
        if (o->variables[i] == variable)
            return i;
        // A blank node and a variable of one name are one thing to some parts of rasqal only.
        if (strcmp((const char *)o->variables[i]->name, (const char *)variable->name) == 0)
            o->irregular = true;
    }
    if (o->variable_count == COUNT_OF(o->variables)) {
        o->irregular = true;
        return 0;
    }
    o->variables[o->variable_count] = variable;
    return o->variable_count++;
}

static variable_set variable_bit(outline *o, const rasqal_variable *variable)
{
    return pattern_bit(variable_number(o, variable));
}

static void add_step(outline *o, step next)
{
    if (o->step_count < COUNT_OF(o->steps))
        o->steps[o->step_count++] = next;
    else
        o->irregular = true;
}

/// When rasqal merges two runs of patterns it can take in the triples between them, which are then
/// matched twice and clear each other's variables.
static void note_triple(walker *w, const rasqal_triple *t)
{
    size_t count = outline_pattern_count(w->out);
    if (count >= COUNT_OF(w->triples))
        return;
    for (size_t i = 0; i < count; i++)
        w->out->irregular |= w->triples[i] == t;
    w->triples[count] = t;
}

static void walk_triples(walker *w, rasqal_graph_pattern *node, place at)
{
    outline *o = w->out;
    step next = {
        .first = outline_pattern_count(o),
        .near = at.near,
        .far = at.far,
        .in_subselect = at.in_subselect,
        .in_graph_loop = at.in_graph_loop,
    };
    for (rasqal_triple *t; (t = rasqal_graph_pattern_get_triple(node, (int)next.count));) {
        rasqal_literal *parts[] = {t->subject, t->predicate, t->object};
        pattern p = {.terms[GRAPH] = at.graph};
        bool is_ground = true;
        for (int i = SUBJECT; i <= OBJECT; i++) {
            const rasqal_variable *variable = rasqal_literal_as_variable(parts[i]);
            p.terms[i] = term_of_literal(parts[i]);
            if (!variable)
                continue;
            size_t number = variable_number(o, variable);
            p.terms[i] = (term){.kind = TERM_VARIABLE, .number = (uint32_t)number};
            next.variables |= pattern_bit(number);
            next.resources |= i == OBJECT ? 0 : pattern_bit(number);
            is_ground = false;
        }
        // rasqal looks for a triple with no variables in every graph, and if it is not there
        // stops with the variables before it still set.
        if (is_ground) {
            p.terms[GRAPH] = (term){.kind = TERM_NONE};
            o->irregular |= next.variables != 0;
            o->needs_graph_list |= at.in_graph_loop;
        }
        note_triple(w, t);
        buffer_add(&o->patterns, &p, sizeof p);
        next.count++;
    }
    add_step(o, next);
}

static rasqal_graph_pattern *child_of(rasqal_graph_pattern *node, int index)
{
    return rasqal_graph_pattern_get_sub_graph_pattern(node, index);
}

static bool is_a(rasqal_graph_pattern *node, rasqal_graph_pattern_operator kind)
{
    return node && rasqal_graph_pattern_get_operator(node) == kind;
}

/// How many children of a group are not filters, and the first of them.
static int count_parts(rasqal_graph_pattern *group, rasqal_graph_pattern **first)
{
    int count = 0;
    rasqal_graph_pattern *child;
    for (int i = 0; (child = child_of(group, i)); i++)
        if (!is_a(child, RASQAL_GRAPH_PATTERN_OPERATOR_FILTER) && count++ == 0)
            *first = child;
    return count;
}

static void walk_group(walker *w, rasqal_graph_pattern *node, place at)
{
    rasqal_graph_pattern *child = NULL;
    bool is_alone = count_parts(node, &child) == 1;
    pattern_set required = 0;
    for (int i = 0; (child = child_of(node, i)); i++) {
        // What stands outside the group filters only rows that every row of the group extends.
        place inner = at;
        bool is_required = is_a(child, RASQAL_GRAPH_PATTERN_OPERATOR_BASIC);
        if (!is_alone || is_a(child, RASQAL_GRAPH_PATTERN_OPERATOR_OPTIONAL)) {
            inner.near = required;
            inner.far = is_required ? at.near : 0;
        }
        size_t first = outline_pattern_count(w->out);
        walk(w, child, inner);
        if (is_required)
            required |= bit_range(first, outline_pattern_count(w->out) - first);
    }
}

static void walk_children(walker *w, rasqal_graph_pattern *node, place at)
{
    outline *o = w->out;
    size_t start = o->step_count;
    rasqal_graph_pattern *child;
    for (int i = 0; (child = child_of(node, i)); i++) {
        size_t branch = o->step_count;
        walk(w, child, at);
        for (size_t s = start; is_a(node, RASQAL_GRAPH_PATTERN_OPERATOR_UNION) && s < branch; s++)
            o->steps[s].alternatives |= bit_range(branch, o->step_count - branch);
    }
}

/// Whether every row of the pattern needs a match of a triple pattern.
static bool needs_a_match(rasqal_graph_pattern *node)
{
    rasqal_graph_pattern *first = NULL;
    if (is_a(node, RASQAL_GRAPH_PATTERN_OPERATOR_GROUP))
        return count_parts(node, &first) > 0 && needs_a_match(first);
    return is_a(node, RASQAL_GRAPH_PATTERN_OPERATOR_BASIC) &&
           rasqal_graph_pattern_get_triple(node, 0);
}

static void walk_graph(walker *w, rasqal_graph_pattern *node, place at)
{
    outline *o = w->out;
    rasqal_literal *name = rasqal_graph_pattern_get_origin(node);
    const rasqal_variable *variable = name ? rasqal_literal_as_variable(name) : NULL;
    at.graph = variable ? (term){.kind = TERM_VARIABLE} : term_of_literal(name);
    if (variable) {
        variable_set bit = variable_bit(o, variable);
        o->irregular |= (w->graph_variables & bit) != 0;
        w->graph_variables |= bit;
        o->loops_graphs = at.in_graph_loop = true;
        o->needs_graph_list |= !needs_a_match(child_of(node, 0));
    } else {
        // rasqal gives one empty row for a graph that does not exist, and none if it does.
        buffer_add(&o->graphs, &at.graph, sizeof at.graph);
    }
    // Which of two nested graphs counts depends on the order in which rasqal sets them.
    if (at.graph_depth++ > 0) {
        at.graph = (term){.kind = TERM_NONE};
        o->irregular = true;
    }
    walk_children(w, node, at);
}

static void walk(walker *w, rasqal_graph_pattern *node, place at)
{
    outline *o = w->out;
    switch (rasqal_graph_pattern_get_operator(node)) {
    case RASQAL_GRAPH_PATTERN_OPERATOR_BASIC:
        walk_triples(w, node, at);
        break;
    case RASQAL_GRAPH_PATTERN_OPERATOR_GROUP:
        walk_group(w, node, at);
        break;
    case RASQAL_GRAPH_PATTERN_OPERATOR_OPTIONAL:
    case RASQAL_GRAPH_PATTERN_OPERATOR_UNION:
        walk_children(w, node, at);
        break;
    case RASQAL_GRAPH_PATTERN_OPERATOR_GRAPH:
        walk_graph(w, node, at);
        break;
    case RASQAL_GRAPH_PATTERN_OPERATOR_FILTER:
        break;
    case RASQAL_GRAPH_PATTERN_OPERATOR_LET:
        add_step(o, (step){.variables = variable_bit(o, rasqal_graph_pattern_get_variable(node))});
        break;
    case RASQAL_GRAPH_PATTERN_OPERATOR_VALUES:
        add_step(o, (step){.variables = w->values_variables});
        break;
    case RASQAL_GRAPH_PATTERN_OPERATOR_SELECT:
        // A sub-select keeps the rows of the first graph, and may not be told of it at all.
        if (at.in_graph_loop) {
            at.graph = (term){.kind = TERM_NONE};
            o->irregular = true;
        }
        at.in_subselect = true;
        at.near = at.far = 0;
        walk_children(w, node, at);
        break;
    default:
        o->irregular = true;
        walk_children(w, node, at);
    }
}

/// rasqal has no call for the variables of a VALUES block, so they are read from the text.
static variable_set find_values_variables(walker *w, const char *text)
{
    variable_set found = 0;
    bool in_header = false;
    raptor_sequence *all = rasqal_query_get_all_variable_sequence(w->parse);
    for (token t; (t = lexer_next(&text)).kind > TOKEN_BAD;) {
        if (t.kind == TOKEN_WORD)
            in_header = word_is(t.text, "VALUES") || word_is(t.text, "BINDINGS");
        in_header &= !token_is_symbol(t, '{');
        if (!in_header || t.kind != TOKEN_VARIABLE || !all)
            continue;
        const rasqal_variable *variable;
        for (int i = 0; (variable = raptor_sequence_get_at(all, i)); i++)
            if (span_equal(span_of(variable->name), t.text))
                found |= variable_bit(w->out, variable);
    }
    return found;
}

bool outline_make(rasqal_query *parse, const char *text, outline *out)
{
    *out = (outline){0};
    walker w = {.out = out, .parse = parse};
    w.values_variables = find_values_variables(&w, text);
    rasqal_graph_pattern *where = rasqal_query_get_query_graph_pattern(parse);
    if (where)
        walk(&w, where, (place){.graph.kind = TERM_NONE});

    // A last step stands for the trailing VALUES and for each (expression AS ?variable).
    step last = {.variables =
                     rasqal_query_get_bindings_variable(parse, 0) ? w.values_variables : 0};
    for (size_t i = 0; i < out->variable_count; i++)
        last.variables |= out->variables[i]->expression ? pattern_bit(i) : 0;
    add_step(out, last);

    for (size_t i = 0; i < out->step_count; i++) {
        const step *s = &out->steps[i];
        out->irregular |= (s->variables & w.graph_variables) != 0;
        // A sub-select can end with VALUES too.
        out->irregular |= s->in_subselect && (s->variables & w.values_variables);
    }
    out->irregular |= outline_pattern_count(out) > PLAN_MAX_JOINED;
    return !out->patterns.failed && !out->graphs.failed;
}

void outline_free(outline *doomed)
{
    buffer_free(&doomed->patterns);
    buffer_free(&doomed->graphs);
}
