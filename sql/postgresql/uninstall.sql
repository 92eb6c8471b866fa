-- Removes all that rdfcache added for one Redland model, the indexes too.

BEGIN;

-- Waiting long for a lock would stall or deadlock the writers. After a time-out, run this again.
SET LOCAL lock_timeout = '200ms';
SET LOCAL client_min_messages = warning;

-- The triggers go with their function.
DROP FUNCTION IF EXISTS rdfcache_note{model} CASCADE;
DROP FUNCTION IF EXISTS rdfcache_state{model}, rdfcache_read{model};
DROP TABLE IF EXISTS rdfcache_changes{model};
DROP INDEX IF EXISTS rdfcache_by_subject{model}, rdfcache_by_predicate{model},
    rdfcache_by_object{model}, rdfcache_by_context{model};

COMMIT;
