-- Removes all that rdfcache added for one Redland model, the indexes too.

-- Waiting long for one table while holding another could deadlock a writer, so try again instead.
DO $$
BEGIN
    SET LOCAL lock_timeout = '200ms';
    SET LOCAL client_min_messages = warning;
    FOR attempt IN 1..100 LOOP
        BEGIN
            -- The triggers go with their function.
            DROP FUNCTION IF EXISTS rdfcache_note{model}() CASCADE;
            DROP FUNCTION IF EXISTS rdfcache_state{model}, rdfcache_read{model};
            DROP TABLE IF EXISTS rdfcache_changes{model};
            DROP INDEX IF EXISTS rdfcache_by_subject{model}, rdfcache_by_predicate{model},
                rdfcache_by_object{model}, rdfcache_by_context{model};
            RETURN;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.1);
        END;
    END LOOP;
    RAISE 'a transaction keeps Redland''s tables locked; try again when it has ended';
END $$;
