-- Redland's own keys have two columns each. These hold whole rows, so a look-up reads the key alone.
-- Writers may wait while they are built. MySQL has no CREATE INDEX IF NOT EXISTS.

-- Waiting long for a lock would stall the writers. After a time-out, run this again.
SET SESSION lock_wait_timeout = 1;

SET @rdfcache_step = IF(
    EXISTS (SELECT 1 FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE()
            AND TABLE_NAME = 'Statements{model}' AND INDEX_NAME = 'rdfcache_by_subject'),
    'DO 0',
    'ALTER TABLE Statements{model}
     ADD KEY rdfcache_by_subject (Subject, Predicate, Object, Context),
     ADD KEY rdfcache_by_predicate (Predicate, Object, Subject, Context)');
PREPARE rdfcache_step FROM @rdfcache_step;
EXECUTE rdfcache_step;

ANALYZE TABLE Statements{model};
