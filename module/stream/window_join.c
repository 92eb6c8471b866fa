#include "stream/window_join.h"

#include "result/public.h"
#include "stream/request.h"

#include <math.h>

/// The window's rows that agree on the join variables.
typedef struct {
    digest id;
    size_t row, row_count; ///< the first, and how many
    buffer stays;          ///< the oldest first
    size_t first_solution, solution_count;
    size_t missing;
    double chance; ///< that all its elements are fresh
    row_table aggregates;
} key_group;

static key_group *first_group(const window_join *j)
{
    return table_oldest(&j->groups, &(digest){0});
}

static void forget_group(window_join *j, key_group *g)
{
    buffer_free(&g->stays);
    row_table_free(&g->aggregates);
    table_remove(&j->groups, g->id);
}

static void point_at_keys(const window_join *j, size_t row, const term **values)
{
    for (size_t i = 0; i < j->rows.width; i++)
        values[i] = set_has(j->view->query->whole.keys, i) ? &row_at(&j->rows, row)[i] : NULL;
}

/// rasqal does not say which events made a row, so the rows that a group gains are taken for new,
/// and those that it loses early for the oldest.
static bool update_stays(key_group *g, double passed, double horizon)
{
    stay *stays = (stay *)g->stays.data;
    size_t count = g->stays.size / sizeof *stays, kept = 0;
    double gained = (double)g->row_count;
    for (size_t i = 0; i < count; i++)
        gained -= (stays[i].slides -= passed) > 0 ? stays[i].rows : 0;
    for (size_t i = 0; i < count; i++) {
        double lost = stays[i].slides > 0 ? fmin(stays[i].rows, fmax(0, -gained)) : 0;
        gained += lost;
        if (stays[i].slides > 0 && (stays[i].rows -= lost) > 0)
            stays[kept++] = stays[i];
    }
    g->stays.size = kept * sizeof *stays;
    buffer_add(&g->stays, &(stay){gained, horizon}, gained > 0 ? sizeof(stay) : 0);
    return !g->stays.failed;
}

bool window_join_group(window_join *j)
{
    for (key_group *g = first_group(j); g; g = table_next(g))
        g->row_count = 0;
    buffer_clear(&j->group_of);
    for (size_t row = 0; row < j->rows.count; row++) {
        const term *values[RSP_MAX_VARIABLES] = {0};
        point_at_keys(j, row, values);
        digest id = digest_of_keys(j->view->query->whole.keys, values);
        key_group *g = table_find(&j->groups, id);
        if (!g && !(g = table_add(&j->groups, id, sizeof *g)))
            return false;
        g->id = id;
        g->row = g->row_count++ ? g->row : row;
        buffer_add(&j->group_of, (const void *)&g, sizeof(key_group *));
    }
    bool is_whole = !j->group_of.failed;
    for (key_group *g = first_group(j), *next; g; g = next) {
        next = table_next(g);
        if (g->row_count)
            is_whole &= update_stays(g, (double)(j->view->slide - j->slide), j->view->horizon);
        else
            forget_group(j, g);
    }
    j->slide = j->view->slide;
    return is_whole;
}

/// One group, as it is being solved.
typedef struct {
    window_join *join;
    key_group *group;
    uint64_t number;
    const term *values[RSP_MAX_VARIABLES];
    bool has_failed;
} solving;

/// Adds the element to the graph, with an edge from the group. NULL if it has not been fetched.
static element *need(solving *s, const rsp_part *part, double *chance)
{
    window_join *j = s->join;
    element *e = local_view_find(j->view, part, s->values);
    if ((s->has_failed |= !e))
        return NULL;
    outlook o = local_view_outlook(j->view, e);
    *chance = 1 - o.stale;
    bool is_first = e->round != j->round;
    if (is_first) {
        e->index = (uint32_t)(j->elements.size / sizeof(element *));
        o.stale = j->slide < e->rests_until ? 0 : o.stale;
        buffer_add(&j->elements, (const void *)&e, sizeof(element *));
        buffer_add(&j->graph.outlooks, &o, sizeof o);
    }
    if (is_first || e->group != s->number) {
        e->edge = (uint32_t)(j->graph.edges.size / sizeof(edge));
        buffer_add(&j->graph.edges, &(edge){e->index, 0}, sizeof(edge));
        s->group->chance *= *chance;
    }
    e->round = j->round;
    e->group = s->number;
    // One with no rows counts too, since it may have gained some.
    if (!j->graph.edges.failed)
        ((edge *)j->graph.edges.data)[e->edge].rows +=
            e->is_loaded && e->row_count ? (uint32_t)e->row_count : 1;
    j->needs_failed |= e->failures > 0;
    s->group->missing += !e->is_loaded;
    return e->is_loaded ? e : NULL;
}

static void bind(solving *s, const element *e, size_t row)
{
    for (size_t i = 0; i < s->join->rows.width; i++)
        if (set_has(e->part->bound & ~e->part->keys, i))
            s->values[i] = &grid_row(&e->rows, row)[e->column_of[i]];
}

static void add_solutions(solving *s, const rsp_part *part, double chance_of_link)
{
    double chance = 0;
    const element *e = need(s, part, &chance);
    chance *= chance_of_link;
    for (size_t row = 0; e && row < e->row_count; row++) {
        bind(s, e, row);
        buffer_add(&s->join->solutions, (const void *)s->values,
                   s->join->rows.width * sizeof(term *));
        buffer_add(&s->join->chances, &chance, sizeof chance);
        s->group->solution_count++;
    }
}

/// No request can name a blank node of the background, and an endpoint's two answers may mean the
/// same one. A literal may have been rewritten on its way here.
static bool cannot_be_split(solving *s, const element *link)
{
    local_view *view = s->join->view;
    const rsp_part *detail = &view->query->detail;
    for (size_t row = 0; row < link->row_count; row++) {
        bind(s, link, row);
        key_verdict verdict = request_judge(detail, s->values);
        if (verdict == KEYS_MATCH_NOTHING)
            continue;
        for (size_t i = 0; i < s->join->rows.width; i++)
            if (set_has(detail->keys, i) && s->values[i] && s->values[i]->kind == TERM_LITERAL)
                return true;
        const element *e = verdict ? NULL : local_view_find(view, detail, s->values);
        if (!e || e->labels.size)
            return true;
    }
    return false;
}

static void solve_group(solving *s)
{
    const rsp_query *q = s->join->view->query;
    key_verdict verdict = request_judge(&q->whole, s->values);
    s->group->missing = verdict == KEYS_UNWRITABLE;
    if (verdict != KEYS_WRITTEN)
        return;
    double chance = 1;
    const element *link = q->link.text.size ? need(s, &q->link, &chance) : NULL;
    if (!q->link.text.size || (link && cannot_be_split(s, link))) {
        add_solutions(s, &q->whole, 1);
        return;
    }
    for (size_t row = 0; link && row < link->row_count; row++) {
        bind(s, link, row);
        if (request_judge(&q->detail, s->values) == KEYS_WRITTEN)
            add_solutions(s, &q->detail, chance);
    }
}

bool window_join_solve(window_join *j)
{
    join_graph_clear(&j->graph);
    j->graph.is_aggregate = j->view->query->aggregate.size;
    buffer_clear(&j->elements);
    buffer_clear(&j->solutions);
    buffer_clear(&j->chances);
    j->round++;
    j->needs_failed = false;
    solving s = {.join = j};
    for (key_group *g = first_group(j); g && !s.has_failed; g = table_next(g), s.number++) {
        s.group = g;
        g->first_solution = j->chances.size / sizeof(double);
        g->solution_count = 0;
        g->chance = 1;
        point_at_keys(j, g->row, s.values);
        solve_group(&s);
        buffer_add_span(&j->graph.stays, buffer_span(&g->stays));
        join_graph_end_group(&j->graph);
    }
    return !s.has_failed && !j->elements.failed && !j->solutions.failed && !j->chances.failed;
}

static const term *const *solution_at(const window_join *j, const key_group *g, size_t index)
{
    return (const term *const *)j->solutions.data + (g->first_solution + index) * j->rows.width;
}

/// An aggregate of only some of its parts is not given.
static rdfcache_status aggregate(window_join *j, key_group *g, problem *why)
{
    g->aggregates.count = 0;
    return g->missing || !g->solution_count
               ? RDFCACHE_OK
               : plain_aggregate(j->view->cache->world, j->view->query, solution_at(j, g, 0),
                                 g->solution_count, &g->aggregates, why);
}

static size_t answer_count(const window_join *j, const key_group *g)
{
    return j->graph.is_aggregate ? g->aggregates.count : g->solution_count;
}

/// What is missing counts as one wrong answer, and a group with no rows as one that may be right.
static void estimate(const window_join *j, rdfcache_slide *slide)
{
    double fresh = 0, all = 0;
    slide->missing = 0;
    for (const key_group *g = first_group(j); g; g = table_next(g)) {
        double rows = (double)g->row_count;
        bool is_one = j->graph.is_aggregate || !g->solution_count;
        for (size_t i = 0; !is_one && i < g->solution_count; i++)
            fresh += rows * ((const double *)j->chances.data)[g->first_solution + i];
        fresh += is_one && !g->missing ? rows * g->chance : 0;
        all += rows * (is_one ? 1 : (double)(g->solution_count + g->missing));
        slide->missing += g->row_count * g->missing;
    }
    slide->freshness = all > 0 ? fmin(1, fresh / all) : 1;
}

static bool add_row(window_join *j, size_t row, const key_group *g, size_t index, table *seen)
{
    static const term unbound;
    const rsp_query *q = j->view->query;
    const term *cells[RSP_MAX_VARIABLES] = {0};
    for (size_t c = 0; c < q->column_count; c++) {
        size_t i = q->columns[c];
        cells[c] = set_has(q->window_bound, i)     ? &row_at(&j->rows, row)[i]
                   : !set_has(q->service_bound, i) ? &unbound
                   : j->graph.is_aggregate         ? &row_at(&g->aggregates, index)[i]
                                                   : solution_at(j, g, index)[i];
    }
    if (q->is_distinct) {
        digest id = digest_of_keys((variable_set)((UINT64_C(1) << q->column_count) - 1), cells);
        if (table_find(seen, id))
            return true;
        if (!table_add(seen, id, 0))
            return false;
    }
    for (size_t c = 0; c < q->column_count; c++) {
        rdfcache_term cell = public_term(cells[c]);
        buffer_add(&j->answer, &cell, sizeof cell);
    }
    return !j->answer.failed;
}

rdfcache_status window_join_answer(window_join *j, rdfcache_slide *slide, problem *why)
{
    rdfcache_status status = RDFCACHE_OK;
    for (key_group *g = first_group(j); j->graph.is_aggregate && g && !status; g = table_next(g))
        status = aggregate(j, g, why);
    estimate(j, slide);
    buffer_clear(&j->answer);
    table seen = {0};
    for (size_t row = 0; !status && row < j->rows.count; row++) {
        const key_group *g = ((key_group *const *)j->group_of.data)[row];
        for (size_t i = 0; !status && i < answer_count(j, g); i++)
            status = add_row(j, row, g, i, &seen) ? RDFCACHE_OK : FAIL_NO_MEMORY(why);
    }
    table_free(&seen);
    slide->rows = (const rdfcache_term *)j->answer.data;
    slide->row_count = j->answer.size / sizeof *slide->rows / slide->columns;
    return status;
}

void window_join_free(window_join *doomed)
{
    for (key_group *g; (g = first_group(doomed));)
        forget_group(doomed, g);
    table_free(&doomed->groups);
    row_table_free(&doomed->rows);
    join_graph_free(&doomed->graph);
    buffer *all[] = {&doomed->group_of, &doomed->elements, &doomed->solutions, &doomed->chances,
                     &doomed->answer};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        buffer_free(all[i]);
}
