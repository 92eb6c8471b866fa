-- Redland's table of statements has no index, so each look-up and each write reads all of it.
-- Writers wait while these are built.

BEGIN;

SET LOCAL lock_timeout = '200ms';

CREATE INDEX IF NOT EXISTS rdfcache_by_subject{model}
ON statements{model} (subject, predicate, object);
CREATE INDEX IF NOT EXISTS rdfcache_by_predicate{model} ON statements{model} (predicate, object);
CREATE INDEX IF NOT EXISTS rdfcache_by_object{model} ON statements{model} (object);
CREATE INDEX IF NOT EXISTS rdfcache_by_context{model} ON statements{model} (context);

ANALYZE statements{model}, resources, bnodes, literals;

COMMIT;
