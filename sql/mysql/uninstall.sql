-- Removes all that rdfcache added for one Redland model, the indexes too.

-- Waiting long for a lock would stall the writers. After a time-out, run this again.
SET SESSION lock_wait_timeout = 1;

-- The triggers go first, so no writer misses a table.
DROP TRIGGER IF EXISTS rdfcache_insert{model};
DROP TRIGGER IF EXISTS rdfcache_delete{model};
DROP TRIGGER IF EXISTS rdfcache_update{model};
DROP TRIGGER IF EXISTS rdfcache_resources{model};
DROP TRIGGER IF EXISTS rdfcache_bnodes{model};
DROP TRIGGER IF EXISTS rdfcache_literals{model};
DROP PROCEDURE IF EXISTS rdfcache_note{model};
DROP TABLE IF EXISTS rdfcache_changes{model}, rdfcache_lanes{model};

-- MySQL has no DROP INDEX IF EXISTS.
SET @rdfcache_step = IF(
    EXISTS (SELECT 1 FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE()
            AND TABLE_NAME = 'Statements{model}' AND INDEX_NAME = 'rdfcache_by_subject'),
    'ALTER TABLE Statements{model} DROP KEY rdfcache_by_subject, DROP KEY rdfcache_by_predicate',
    'DO 0');
PREPARE rdfcache_step FROM @rdfcache_step;
EXECUTE rdfcache_step;
