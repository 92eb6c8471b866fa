#include "query/planner.h"

#include "query/keywords.h"
#include "query/outline.h"

static variable_set variable_at(const pattern *p, int place)
{
    return p->terms[place].kind == TERM_VARIABLE ? pattern_bit(p->terms[place].number) : 0;
}

/// The variables of step `index` that another step uses. With `later_only`, that step must be one
/// that can run while this one is half-way through its matches.
static variable_set shared_variables(const outline *o, size_t index, bool later_only)
{
    const step *s = &o->steps[index];
    variable_set others = 0;
    for (size_t i = later_only ? index + 1 : 0; i < o->step_count; i++)
        if (i != index && !(later_only && (s->alternatives & pattern_bit(i))))
            others |= o->steps[i].variables;
    return s->variables & others;
}

/// Whether two steps can meet on a literal. rasqal compares those by form or by value, depending
/// on whether the later step has run before.
static bool joins_on_literals(const outline *o)
{
    for (size_t i = 0; i < o->step_count; i++) {
        const step *a = &o->steps[i];
        for (size_t j = i + 1; j < o->step_count; j++) {
            const step *b = &o->steps[j];
            if (!(a->alternatives & pattern_bit(j)) &&
                (a->variables & ~a->resources & b->variables & ~b->resources))
                return true;
        }
    }
    return false;
}

static void plan_step(const outline *o, size_t index, bool trust_far, pattern *patterns)
{
    const step *s = &o->steps[index];
    pattern_set own = bit_range(s->first, s->count);
    variable_set shared = shared_variables(o, index, false);
    variable_set exposed = s->in_subselect ? shared : shared_variables(o, index, true);
    // Only a step that starts after another can find one of its variables already set.
    variable_set preset = index > 0 || s->in_graph_loop ? shared : 0;

    variable_set fresh[PLAN_MAX_JOINED];
    variable_set bound = 0;
    for (size_t i = 0; i < s->count; i++) {
        pattern *p = &patterns[s->first + i];
        variable_set used = variable_at(p, SUBJECT) | variable_at(p, PREDICATE);
        fresh[i] = (used | variable_at(p, OBJECT)) & ~bound;
        p->before = bit_range(s->first, i);
        p->single_in = bound & exposed ? own | s->near : 0;
        bound |= fresh[i];
    }

    pattern_set companions = own | s->near | (trust_far ? s->far : 0);
    variable_set needed = shared;
    for (size_t i = s->count; i-- > 0;) {
        pattern *p = &patterns[s->first + i];
        p->companions = companions & ~pattern_bit(s->first + i);
        p->joins_on_object = (variable_at(p, OBJECT) & fresh[i] & needed) != 0;
        needed |= variable_at(p, SUBJECT) | variable_at(p, PREDICATE) | variable_at(p, OBJECT);
        // Merely reaching this pattern clears a preset variable, so a match of the patterns
        // before it counts even if it goes no further.
        if (fresh[i] & preset)
            companions = p->before;
    }
}

void plan_query(rasqal_query *parse, const char *text, const query_key *key, buffer *out)
{
    outline o;
    out->failed |= !outline_make(parse, text, &o);
    plan made = {
        .count = outline_pattern_count(&o),
        .patterns = (pattern *)o.patterns.data,
        .graph_count = o.graphs.size / sizeof(term),
        .graphs = (term *)o.graphs.data,
    };
    bool needs_order =
        (key->traits & KEYWORD_ORDERED) || joins_on_literals(&o) || (o.irregular && made.count > 1);
    for (size_t i = 0; i < o.step_count; i++)
        needs_order |= o.steps[i].in_subselect && shared_variables(&o, i, false);
    bool may_need_order = needs_order || key->slice.limit >= 0 || key->slice.offset > 0;

    if (needs_order)
        made.flags |= PLAN_NEEDS_ORDER;
    if (o.needs_graph_list || (o.loops_graphs && (may_need_order || o.irregular)))
        made.flags |= PLAN_NEEDS_GRAPH_LIST;
    for (size_t i = 0; !out->failed && !o.irregular && i < o.step_count; i++)
        plan_step(&o, i, !may_need_order, made.patterns);
    for (size_t i = 0; o.irregular && i < made.count; i++)
        for (int place = SUBJECT; place <= OBJECT; place++)
            if (made.patterns[i].terms[place].kind == TERM_VARIABLE)
                made.patterns[i].terms[place].kind = TERM_NONE;
    plan_write(out, &made);
    outline_free(&o);
}

void plan_lookup(const librdf_statement *partial, const librdf_node *graph,
                 const label_prefix *prefix, buffer *out)
{
    const librdf_node *nodes[] = {
        partial ? partial->subject : NULL,
        partial ? partial->predicate : NULL,
        partial ? partial->object : NULL,
        graph,
    };
    pattern p = {0};
    for (int place = SUBJECT; place <= GRAPH; place++)
        p.terms[place] = term_without_prefix(term_of_node(nodes[place]), prefix);
    // With two places given, `hashes` reads one list, whose order lasts.
    bool scans = !!nodes[SUBJECT] + !!nodes[PREDICATE] + !!nodes[OBJECT] < 2;
    plan_write(out, &(plan){.flags = scans ? PLAN_NEEDS_ORDER : 0, .count = 1, .patterns = &p});
}
