#include "schedule/scheduler.h"

#include "schedule/mentions.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_INTERRUPTIONS = 3,
    MAX_DOUBLINGS = 8,   ///< of the wait after a failure, which starts at one slot
    REMOTE_REQUESTS = 2, ///< in a slot, by default
    WARM_FOR_MAX_AGES = 10,
};
static const uint64_t default_refresh_after = 60 * SECOND;
static const uint64_t default_keep_warm = 86400 * SECOND;

void scheduler_init(scheduler *s, cache *c, evaluator evaluate, const refresh_policy *policy)
{
    const options *set = &c->options;
    *s = (scheduler){.cache = c, .evaluate = evaluate, .policy = policy, .may_store = true};
    s->refresh_after = set->refresh_after ? set->refresh_after
                       : set->max_age     ? set->max_age / 2 + 1
                                          : default_refresh_after;
    s->agenda = (agenda){.cache = c, .wants_mentions = policy->needs_links};
    s->agenda.keep_warm = set->keep_warm ? set->keep_warm
                          : set->max_age ? set->max_age * WARM_FOR_MAX_AGES
                                         : default_keep_warm;
}

static void free_duty(item_kind kind, void *doomed)
{
    if (kind == ITEM_WATCH)
        watch_free(doomed);
    else if (kind == ITEM_MIRROR)
        mirror_free(doomed);
}

void scheduler_free(scheduler *s)
{
    for (item *it = agenda_first(&s->agenda); it; it = table_next(it))
        free_duty(it->kind, it->duty);
    agenda_free(&s->agenda);
    buffer_free(&s->queue);
    watch_event_free(&s->event);
}

static digest id_of(item_kind kind, const char *name)
{
    return digest_add((digest){kind, 0}, span_of(name));
}

static rdfcache_status add_duty(scheduler *s, item_kind kind, const char *name, void *added,
                                item **out, problem *why)
{
    rdfcache_status status = RDFCACHE_OK;
    if (table_find(&s->agenda.items, id_of(kind, name)))
        status = FAIL(why, RDFCACHE_INVALID, "there is %s '%s' already",
                      kind == ITEM_WATCH ? "a watch named" : "a mirror into the graph", name);
    else if (!(*out = agenda_add(&s->agenda, id_of(kind, name), kind)))
        status = FAIL_NO_MEMORY(why);
    if (status)
        free_duty(kind, added);
    else
        (*out)->duty = added;
    return status;
}

rdfcache_status scheduler_add_watch(scheduler *s, watch *w, problem *why)
{
    item *added;
    return add_duty(s, ITEM_WATCH, w->name, w, &added, why);
}

rdfcache_status scheduler_add_mirror(scheduler *s, mirror *m, item **added, problem *why)
{
    m->interval = m->interval ? m->interval : s->refresh_after;
    return add_duty(s, ITEM_MIRROR, m->graph, m, added, why);
}

rdfcache_status scheduler_remove(scheduler *s, item_kind kind, const char *name)
{
    item *it = table_find(&s->agenda.items, id_of(kind, name));
    if (!it)
        return RDFCACHE_NOT_FOUND;
    if (kind == ITEM_WATCH && s->event.name && strcmp(s->event.name, name) == 0)
        watch_event_free(&s->event);
    void *removed = it->duty;
    agenda_remove(&s->agenda, it->id);
    free_duty(kind, removed);
    return RDFCACHE_OK;
}

bool scheduler_set_audience(scheduler *s, audience to)
{
    bool has_any = false;
    s->audience = to;
    for (item *it = agenda_first(&s->agenda); it; it = table_next(it)) {
        watch *w = it->kind == ITEM_WATCH ? it->duty : NULL;
        has_any |= w != NULL;
        if (w && !w->audience.listener && !w->audience.output)
            buffer_free(&w->told);
    }
    return has_any;
}

allowance scheduler_allowance(const scheduler *s, const rdfcache_budget *budget)
{
    allowance made = {.slot = budget ? *budget : s->cache->options.budget};
    // Someone else bears that load.
    if (!budget && !made.slot.nanoseconds && !made.slot.requests && s->cache->origin.is_inexact)
        made.slot.requests = REMOTE_REQUESTS;
    made.requests = made.slot.requests ? made.slot.requests : UINT64_MAX;
    return made;
}

// Planning.

/// The age from which an item is refreshed although no write is known; 0 for none.
static uint64_t interval_of(const scheduler *s, const item *it)
{
    if (it->kind == ITEM_MIRROR)
        return ((const mirror *)it->duty)->interval;
    bool is_polled = it->kind == ITEM_WATCH && ((const watch *)it->duty)->is_polled;
    return is_polled || s->cache->options.max_age ? s->refresh_after : 0;
}

static uint64_t ready_at(const scheduler *s, const item *it)
{
    uint64_t source = it->kind == ITEM_MIRROR ? document_ready_at(((mirror *)it->duty)->document)
                      : s->cache->endpoint    ? endpoint_ready_at(s->cache->endpoint)
                                              : 0;
    return source > it->not_before ? source : it->not_before;
}

typedef struct {
    uint64_t wall, steady;
    bool knows_state;
} moment;

static candidate candidate_of(const scheduler *s, item *it, const moment *now)
{
    const options *set = &s->cache->options;
    uint64_t age = now->wall - it->refreshed_at, interval = interval_of(s, it);
    bool is_query = it->kind != ITEM_MIRROR;
    bool is_new = it->kind == ITEM_WATCH ? !((watch *)it->duty)->told.size : !it->refreshed_at;
    bool has_writes = is_query && now->knows_state && !digest_equal(it->right_in, s->state);
    bool expires = is_query && set->max_age && age + 2 * set->slot >= set->max_age;
    bool is_due = has_writes || (is_new && it->kind != ITEM_ENTRY) || (interval && age >= interval);
    double unread = now->wall > it->read_at ? (double)(now->wall - it->read_at) : 0;
    // A quarter of the time for which an entry is kept warm halves its demand.
    double fading = it->is_pinned ? 1 : exp2(-4 * unread / (double)s->agenda.keep_warm);
    return (candidate){
        .track = &it->track,
        .item = it,
        .demand = it->kind == ITEM_ENTRY ? (double)(it->reads ? it->reads : 1) * fading : 0,
        .kind = it->shape,
        .order = it->order,
        .is_due = is_due && now->steady >= ready_at(s, it) &&
                  (it->kind != ITEM_ENTRY || (s->may_store && now->knows_state)),
        .is_stale = has_writes || expires || is_new,
    };
}

/// Returns whether any is due.
static bool gather(scheduler *s, const moment *now, const stop *when, buffer *out)
{
    double most = 1;
    bool has_due = false;
    for (item *it = agenda_first(&s->agenda), *next; it; it = next) {
        next = table_next(it);
        if (!it->is_loaded && it->kind == ITEM_ENTRY && (!now->knows_state || stop_has_come(when)))
            continue;
        if ((!it->is_loaded && !agenda_load(&s->agenda, it)) ||
            agenda_is_cold(&s->agenda, it, now->wall)) {
            agenda_remove(&s->agenda, it->id);
            continue;
        }
        candidate c = candidate_of(s, it, now);
        most = c.demand > most ? c.demand : most;
        has_due |= c.is_due;
        buffer_add(out, &c, sizeof c);
    }
    // Someone is always waiting for a watch or a mirror.
    for (candidate *c = (candidate *)out->data; c < (candidate *)(out->data + out->size); c++)
        c->demand = c->demand > 0 ? c->demand : most;
    return has_due && !out->failed;
}

static void rank(scheduler *s, const allowance *left, const moment *now, candidate *all,
                 size_t count)
{
    double budget = left->slot.nanoseconds ? (double)left->slot.nanoseconds / (double)SECOND
                    : left->slot.requests  ? (double)left->slot.requests
                                           : INFINITY;
    for (size_t i = 0; i < count; i++)
        all[i].costs_one = !left->slot.nanoseconds && left->slot.requests;
    if (s->policy->needs_links)
        (void)mentions_rank(all, count);
    double slots = (double)now->wall / (double)s->cache->options.slot;
    size_t chosen = ranking_sort(s->policy, all, count, slots, budget);
    for (size_t i = 0; i < chosen; i++)
        buffer_add_span(&s->queue, BYTES_OF(((const item *)all[i].item)->id));
}

void scheduler_plan(scheduler *s, const allowance *left)
{
    cache *c = s->cache;
    buffer_clear(&s->queue);
    s->next = 0;
    position here;
    state_quality quality = origin_observe(&c->origin, &here);
    if (quality == STATE_UNCOMMITTED || c->origin.in_transaction || !c->origin.opened)
        return;
    s->state = here.state;
    // Half of the time is kept for the jobs.
    stop when = {.alarm = s->alarm, .heeds = ALARM_HALT | ALARM_FILES};
    if (left->slot.nanoseconds)
        when.deadline = clock_ns() + left->slot.nanoseconds / 4;
    if (quality == STATE_SETTLED)
        agenda_sweep(&s->agenda, &when);
    when.deadline += left->slot.nanoseconds / 4;
    moment now = {clock_wall_ns(), clock_ns(), quality == STATE_SETTLED};
    buffer all = {0};
    if (gather(s, &now, &when, &all))
        rank(s, left, &now, (candidate *)all.data, all.size / sizeof(candidate));
    buffer_free(&all);
}

// Running.

static rdfcache_status take_watched(scheduler *s, item *it, const query_job *job, problem *why)
{
    watch *w = it->duty;
    w->is_polled = !job->is_cacheable;
    it->entry = job->lookup.id;
    if (!watch_take(w, job_result(job), &job->key, &s->cache->origin.prefix, &s->event))
        return FAIL_NO_MEMORY(why);
    if (s->event.name && !w->audience.listener && !w->audience.output)
        s->event.audience = s->audience;
    return RDFCACHE_OK;
}

/// Brings the item's track up to date after a job, whether or not that could be stored.
static void learn(scheduler *s, item *it, const query_job *job, uint64_t started)
{
    const lookup *l = &job->lookup;
    it->right_in = l->now.state;
    if (job->outcome == JOB_COMPUTED || l->head.computed_at > it->refreshed_at)
        (void)agenda_load(&s->agenda, it);
    if (job->outcome == JOB_COMPUTED)
        agenda_observe(&s->agenda, it,
                       &(refresh){.at = l->began_at,
                                  .cost = clock_ns() - started,
                                  .size = it->track.size,
                                  .has_changed = s->event.name != NULL});
}

static rdfcache_status run_query(scheduler *s, item *it, query_job *job, allowance *left,
                                 problem *why)
{
    cache *c = s->cache;
    uint64_t started = clock_ns(), changes = c->folder.counts[COUNT_REFRESH_CHANGES];
    job->max_age = interval_of(s, it);
    job->may_store = s->may_store;
    job->may_compute =
        left->requests > 0 &&
        (!left->deadline || started + (uint64_t)(it->track.cost * SECOND) <= left->deadline);
    if (!job->may_compute && digest_equal(it->stale_in, s->state)) {
        s->progress.pending++;
        return RDFCACHE_OK;
    }
    rdfcache_status status = job_run(c, s->evaluate, job, why);
    left->requests -= job->was_sent && left->requests != UINT64_MAX;
    if (!status && job->outcome == JOB_PUT_OFF) {
        it->stale_in = job->lookup.now.state;
        s->progress.pending++;
        return status;
    }
    if (!status && it->kind == ITEM_WATCH)
        status = take_watched(s, it, job, why);
    if (status)
        return status;
    learn(s, it, job, started);
    s->progress.kept += job->outcome == JOB_KEPT;
    s->progress.refreshed += job->outcome == JOB_COMPUTED;
    s->progress.changed += c->folder.counts[COUNT_REFRESH_CHANGES] - changes;
    return RDFCACHE_OK;
}

static rdfcache_status run_entry(scheduler *s, item *it, allowance *left, problem *why)
{
    folder *f = &s->cache->folder;
    buffer bytes = {0};
    description about;
    store_txn txn;
    rdfcache_status status = folder_read(f, &txn);
    bool is_found = !status && entries_get_description(&txn, it->id, &bytes, &about);
    if (status || folder_end(f, &txn) || !is_found) {
        buffer_free(&bytes);
        return RDFCACHE_NOT_FOUND;
    }
    query_job job = {.request = request_of_description(&about), .only_entry = &it->id};
    status = run_query(s, it, &job, left, why);
    job_free(&job);
    buffer_free(&bytes);
    return status;
}

static rdfcache_status run_watch(scheduler *s, item *it, allowance *left, problem *why)
{
    query_job job = {.request = ((watch *)it->duty)->request};
    rdfcache_status status = run_query(s, it, &job, left, why);
    job_free(&job);
    return status;
}

rdfcache_status scheduler_fetch(scheduler *s, cache *c, item *it, problem *why)
{
    mirror *m = it->duty;
    lookup l = {0};
    mirror_look_up(c, m, &l);
    it->entry = l.id;
    if (s->on_fetch)
        s->on_fetch(s->data);
    c->origin.stop.heeds &= ALARM_HALT;
    m->size = m->size ? m->size : it->track.size;
    rdfcache_status status = mirror_fetch(c, m, &l, why);
    lookup_free(&l);
    if (status)
        return status;
    if (m->waiting.size && s->agenda.wants_mentions) {
        mentions_of_document(document_name(m->document), &it->subjects);
        mentions_of_result(buffer_span(&m->waiting), &it->mentions);
    }
    // What it changes is known only once it is written. Until then it is not fetched too often.
    it->not_before = clock_ns() + m->interval;
    it->is_loaded = false;
    s->has_waiting |= m->waiting.size > 0;
    s->progress.refreshed++;
    return RDFCACHE_OK;
}

static rdfcache_status run_mirror(scheduler *s, item *it, allowance *left, problem *why)
{
    if (!left->requests) {
        s->progress.pending++;
        return RDFCACHE_OK;
    }
    left->requests -= left->requests != UINT64_MAX;
    return scheduler_fetch(s, s->cache, it, why);
}

static void complain(scheduler *s, item *it, const problem *why)
{
    unsigned doublings = it->failures < MAX_DOUBLINGS ? it->failures : MAX_DOUBLINGS;
    it->not_before = clock_ns() + (s->cache->options.slot << doublings);
    s->progress.failed++;
    // An endpoint that is down fails every entry alike.
    digest complaint = digest_of(span_of(why->text));
    if (it->failures++ || (it->kind == ITEM_ENTRY && digest_equal(complaint, s->last_complaint)))
        return;
    s->last_complaint = complaint;
    if (it->kind == ITEM_ENTRY)
        cache_log(s->cache->world, LIBRDF_LOG_WARN, "an entry is not refreshed: %s", why->text);
    else
        cache_log(s->cache->world, LIBRDF_LOG_WARN, "the %s '%s' is not up to date: %s",
                  it->kind == ITEM_WATCH ? "watch" : "mirror into",
                  it->kind == ITEM_WATCH ? ((watch *)it->duty)->name : ((mirror *)it->duty)->graph,
                  why->text);
}

static void run(scheduler *s, item *it, allowance *left)
{
    origin *o = &s->cache->origin;
    stop outer = o->stop;
    problem why = {""};
    o->stop = (stop){left->deadline, s->alarm, ALARM_HALT | ALARM_FILES};
    if (it->interruptions < MAX_INTERRUPTIONS)
        o->stop.heeds |= ALARM_WRITE;
    rdfcache_status status = it->kind == ITEM_ENTRY   ? run_entry(s, it, left, &why)
                             : it->kind == ITEM_WATCH ? run_watch(s, it, left, &why)
                                                      : run_mirror(s, it, left, &why);
    o->stop = outer;
    it->interruptions = status == RDFCACHE_INTERRUPTED ? it->interruptions + 1 : 0;
    s->progress.pending += status == RDFCACHE_INTERRUPTED;
    if (!status)
        it->failures = 0;
    else if (status == RDFCACHE_NOT_FOUND && it->kind == ITEM_ENTRY)
        agenda_remove(&s->agenda, it->id);
    else if (status != RDFCACHE_INTERRUPTED)
        complain(s, it, &why);
}

bool scheduler_step(scheduler *s, allowance *left)
{
    size_t count = s->queue.size / sizeof(digest);
    if (s->next == count || (left->deadline && clock_ns() >= left->deadline)) {
        s->progress.pending += count - s->next;
        s->next = count;
        return false;
    }
    item *it = table_find(&s->agenda.items, ((const digest *)s->queue.data)[s->next++]);
    if (it && clock_ns() >= ready_at(s, it))
        run(s, it, left);
    else
        s->progress.pending += it != NULL;
    return true;
}
