#include "redland/features.h"

#include "base/quantity.h"
#include "redland/storage.h"
#include "redland/upkeep.h"

#include <inttypes.h>
#include <stdio.h>

/// NULL if it is not ours.
static const char *name_of(librdf_uri *feature)
{
    span uri = span_of(feature ? librdf_uri_as_string(feature) : NULL);
    span prefix = span_of(RDFCACHE_FEATURE_PREFIX);
    return span_starts_with(uri, prefix) ? uri.data + prefix.size : NULL;
}

librdf_node *features_get(librdf_storage *storage, librdf_uri *feature)
{
    cache *c = cache_in(storage);
    const char *name = name_of(feature);
    if (!name)
        return librdf_storage_get_feature(c->origin.backend, feature);
    char text[32];
    int size = -1;
    if (counter_find(name) != COUNTER_COUNT) {
        size = snprintf(text, sizeof text, "%" PRIu64, upkeep_count(c, counter_find(name)));
    } else if (strcmp(name, "age") == 0 && c->last_computed_at) {
        // Not %f, which would follow the host's locale.
        uint64_t age = (uint64_t)(1000 * seconds_since_wall(c->last_computed_at));
        size = snprintf(text, sizeof text, "%" PRIu64 ".%03" PRIu64, age / 1000, age % 1000);
    }
    return size < 0 ? NULL : librdf_new_node_from_literal(c->world, (const void *)text, NULL, 0);
}

int features_set(librdf_storage *storage, librdf_uri *feature, librdf_node *value)
{
    cache *c = cache_in(storage);
    const char *name = name_of(feature);
    if (!name || strcmp(name, "maintain") != 0)
        return librdf_storage_set_feature(c->origin.backend, feature, value);
    span text = term_of_node(value).text;
    rdfcache_budget budget;
    if (text.size && !parse_budget(text.data, &budget.nanoseconds, &budget.requests)) {
        cache_log(c->world, LIBRDF_LOG_ERROR, "'%s' is not %s", text.data, EXPECTED_BUDGET);
        return 1;
    }
    return rdfcache_maintain(c->model, text.size ? &budget : NULL, NULL) != RDFCACHE_OK;
}
