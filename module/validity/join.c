#include "validity/join.h"

/// Names a search by its patterns and the terms that their variables are bound to.
static digest search_id(const search *s, pattern_set patterns)
{
    digest id = {patterns, 0};
    for (uint64_t left = search_variables(s, patterns); left; left &= left - 1) {
        unsigned variable = (unsigned)__builtin_ctzll(left);
        const term *t = &s->bindings[variable].term;
        if (t->kind == TERM_NONE)
            continue;
        id.high ^= variable << 8 | t->kind;
        id = digest_add(id, t->text);
        if (t->datatype.size)
            id = digest_add(id, t->datatype);
    }
    return id;
}

bool join_may_exist(search *s, const pattern *p, const change *c, table *judged)
{
    if (!search_start_from(s, p, c))
        return s->gave_up;
    digest id = search_id(s, p->companions);
    if (table_find(judged, id))
        return s->gave_up;
    if (search_solutions(s, p->companions, NULL, NULL))
        return true;
    // With no memory for this, a duplicate is merely searched again.
    (void)table_add(judged, id, 0);
    return false;
}

static bool is_second(search *s, void *data)
{
    (void)s;
    return ++*(int *)data > 1;
}

/// Whether, in the solution at hand, a pattern that must be single has two matches.
static bool has_fork(search *s, void *data)
{
    pattern_set group = *(const pattern_set *)data;
    for (size_t i = 0; i < s->plan->count; i++) {
        const pattern *p = &s->plan->patterns[i];
        if (p->single_in != group)
            continue;
        uint64_t own = search_variables(s, pattern_bit(i)) & ~search_variables(s, p->before);
        value kept[3];
        size_t count = 0;
        for (uint64_t left = own; left; left &= left - 1) {
            kept[count++] = s->bindings[__builtin_ctzll(left)];
            s->bindings[__builtin_ctzll(left)].term.kind = TERM_NONE;
        }
        int matches = 0;
        bool forks = search_solutions(s, pattern_bit(i), is_second, &matches);
        count = 0;
        for (uint64_t left = own; left; left &= left - 1)
            s->bindings[__builtin_ctzll(left)] = kept[count++];
        if (forks)
            return true;
    }
    return false;
}

static bool may_join_on_unreadable(search *s)
{
    origin *o = s->origin;
    bool is_asked = false;
    for (size_t i = 0; i < s->plan->count; i++) {
        const pattern *p = &s->plan->patterns[i];
        if (!p->joins_on_object)
            continue;
        if (!is_asked && o->kind->is_all_readable && o->kind->is_all_readable(o, s->deadline) &&
            !changes_may_be_unreadable(s->changes, true))
            return false;
        is_asked = true;
        s->wants_unreadable = p;
        bool found = search_solutions(s, p->before | pattern_bit(i), NULL, NULL);
        s->wants_unreadable = NULL;
        if (found)
            return true;
    }
    return false;
}

bool joins_hold(search *s)
{
    search_unbind_all(s);
    if (may_join_on_unreadable(s))
        return false;
    pattern_set done = 0;
    for (size_t i = 0; i < s->plan->count; i++) {
        pattern_set group = s->plan->patterns[i].single_in;
        if (group && group != done && search_solutions(s, group, has_fork, &group))
            return false;
        done = group;
    }
    return true;
}
