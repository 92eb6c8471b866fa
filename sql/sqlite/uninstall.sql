-- Removes all that rdfcache added to a Redland store, the indexes too.

BEGIN IMMEDIATE;

DROP TRIGGER IF EXISTS rdfcache_prune;
DROP TRIGGER IF EXISTS rdfcache_insert;
DROP TRIGGER IF EXISTS rdfcache_delete;
DROP TRIGGER IF EXISTS rdfcache_update;
DROP TRIGGER IF EXISTS rdfcache_update_uris;
DROP TRIGGER IF EXISTS rdfcache_delete_uris;
DROP TRIGGER IF EXISTS rdfcache_update_blanks;
DROP TRIGGER IF EXISTS rdfcache_delete_blanks;
DROP TRIGGER IF EXISTS rdfcache_update_literals;
DROP TRIGGER IF EXISTS rdfcache_delete_literals;
DROP TRIGGER IF EXISTS rdfcache_replace_uris;
DROP TRIGGER IF EXISTS rdfcache_replace_blanks;
DROP TRIGGER IF EXISTS rdfcache_replace_literals;
DROP TABLE IF EXISTS rdfcache_changes;

DROP INDEX IF EXISTS rdfcache_by_text;
DROP INDEX IF EXISTS rdfcache_by_label;
DROP INDEX IF EXISTS rdfcache_by_subject;
DROP INDEX IF EXISTS rdfcache_by_subject_blank;
DROP INDEX IF EXISTS rdfcache_by_predicate;
DROP INDEX IF EXISTS rdfcache_by_object;
DROP INDEX IF EXISTS rdfcache_by_object_blank;
DROP INDEX IF EXISTS rdfcache_by_literal;
DROP INDEX IF EXISTS rdfcache_by_context;

COMMIT;
