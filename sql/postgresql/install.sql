-- Makes PostgreSQL 14 or later note each change to one Redland model, for rdfcache.
-- Run it as the owner of Redland's tables. Running it again does no harm.

BEGIN;

-- Everything goes beside the model's table, and the trigger below looks nowhere else.
SELECT set_config('search_path', relnamespace::regnamespace || ', pg_temp', true)
FROM pg_class WHERE oid = 'statements{model}'::regclass;

-- Waiting long for one table while holding another could deadlock a writer, so try again instead.
SET LOCAL lock_timeout = '200ms';
DO $$
BEGIN
    FOR attempt IN 1..100 LOOP
        BEGIN
            LOCK TABLE resources, bnodes, literals, statements{model} IN SHARE ROW EXCLUSIVE MODE;
            RETURN;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.1);
        END;
    END LOOP;
    RAISE 'a transaction keeps Redland''s tables locked; try again when it has ended';
END $$;

CREATE TABLE IF NOT EXISTS rdfcache_changes{model} (
    lane integer NOT NULL,
    number bigint GENERATED ALWAYS AS IDENTITY,
    -- Tells this row from one that gets its number after a crash or a restore.
    mark timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- '+' added, '-' removed, '?' anything may have changed.
    kind "char" NOT NULL,
    subject numeric(20),
    predicate numeric(20),
    object numeric(20),
    context numeric(20),
    PRIMARY KEY (lane, number)
);

-- It runs with its owner's rights, so writers need none on the change table.
CREATE OR REPLACE FUNCTION rdfcache_note{model}() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    kept CONSTANT integer := 10000;
    own_lane integer := 0;
    latest bigint;
    oldest bigint;
BEGIN
    -- A transaction has a lane to itself until it ends. So nobody waits, and within a lane the
    -- order of the numbers is that of the commits.
    WHILE NOT pg_try_advisory_xact_lock('rdfcache_changes{model}'::regclass::integer, own_lane) LOOP
        own_lane := own_lane + 1;
    END LOOP;

    IF TG_LEVEL = 'STATEMENT' THEN
        INSERT INTO rdfcache_changes{model} (lane, kind) VALUES (own_lane, '?')
        RETURNING number INTO latest;
    END IF;
    IF TG_LEVEL = 'ROW' AND TG_OP <> 'INSERT' THEN
        INSERT INTO rdfcache_changes{model} (lane, kind, subject, predicate, object, context)
        VALUES (own_lane, '-', OLD.subject, OLD.predicate, OLD.object, OLD.context)
        RETURNING number INTO latest;
    END IF;
    IF TG_LEVEL = 'ROW' AND TG_OP <> 'DELETE' THEN
        INSERT INTO rdfcache_changes{model} (lane, kind, subject, predicate, object, context)
        VALUES (own_lane, '+', NEW.subject, NEW.predicate, NEW.object, NEW.context)
        RETURNING number INTO latest;
    END IF;

    -- Now and then prune the lane. Its oldest row then stands for all that went before.
    IF latest > kept AND hashint8(latest) % 500 = 0 THEN
        BEGIN
            SELECT max(number) INTO oldest FROM rdfcache_changes{model}
            WHERE lane = own_lane AND number <= latest - kept;
            DELETE FROM rdfcache_changes{model} WHERE lane = own_lane AND number < oldest;
            UPDATE rdfcache_changes{model} SET kind = '?' WHERE lane = own_lane AND number = oldest;
        EXCEPTION WHEN serialization_failure THEN
            NULL;
        END;
    END IF;
    RETURN NULL;
END $$;
REVOKE ALL ON FUNCTION rdfcache_note{model}() FROM PUBLIC;

CREATE OR REPLACE TRIGGER rdfcache_row{model}
AFTER INSERT OR UPDATE OR DELETE ON statements{model}
FOR EACH ROW EXECUTE FUNCTION rdfcache_note{model}();

CREATE OR REPLACE TRIGGER rdfcache_all{model} AFTER TRUNCATE ON statements{model}
EXECUTE FUNCTION rdfcache_note{model}();

-- Redland only adds to these three. Any other write may change any triple.
CREATE OR REPLACE TRIGGER rdfcache_all{model} AFTER UPDATE OR DELETE OR TRUNCATE ON resources
EXECUTE FUNCTION rdfcache_note{model}();
CREATE OR REPLACE TRIGGER rdfcache_all{model} AFTER UPDATE OR DELETE OR TRUNCATE ON bnodes
EXECUTE FUNCTION rdfcache_note{model}();
CREATE OR REPLACE TRIGGER rdfcache_all{model} AFTER UPDATE OR DELETE OR TRUNCATE ON literals
EXECUTE FUNCTION rdfcache_note{model}();

-- Also for sessions that replicate or restore.
ALTER TABLE statements{model} ENABLE ALWAYS TRIGGER rdfcache_row{model};
ALTER TABLE statements{model} ENABLE ALWAYS TRIGGER rdfcache_all{model};
ALTER TABLE resources ENABLE ALWAYS TRIGGER rdfcache_all{model};
ALTER TABLE bnodes ENABLE ALWAYS TRIGGER rdfcache_all{model};
ALTER TABLE literals ENABLE ALWAYS TRIGGER rdfcache_all{model};

-- What the cache asks before each query: the last change in each lane. `setup` is NULL unless
-- every trigger is in force, and is another text once a trigger or the table has been touched.
CREATE OR REPLACE FUNCTION rdfcache_state{model}()
RETURNS TABLE (setup text, lane integer, number bigint, mark numeric)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
DECLARE
    triples oid := to_regclass('statements{model}');
    tables oid[] := ARRAY[triples, to_regclass('resources'), to_regclass('bnodes'),
                          to_regclass('literals')];
BEGIN
    SELECT CASE WHEN count(*) = 5
                THEN pg_relation_filenode(triples) || ' ' || sum(t.xmin::text::bigint) END
    INTO setup
    FROM pg_trigger t
    WHERE tgrelid = ANY (tables) AND tgname IN ('rdfcache_row{model}', 'rdfcache_all{model}')
      AND tgenabled = 'A';

    lane := 2147483647;
    LOOP
        SELECT c.lane, c.number, extract(epoch FROM c.mark) INTO lane, number, mark
        FROM rdfcache_changes{model} c WHERE c.lane < rdfcache_state{model}.lane
        ORDER BY c.lane DESC, c.number DESC LIMIT 1;
        EXIT WHEN NOT FOUND;
        RETURN NEXT;
        EXIT WHEN lane = 0;
    END LOOP;
END $$;

-- A lane's changes with their nodes. As a function, it is planned once for each connection.
CREATE OR REPLACE FUNCTION rdfcache_read{model}(own_lane integer, first bigint, most integer,
                                                longest integer)
RETURNS SETOF record LANGUAGE plpgsql STABLE SET search_path FROM CURRENT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
BEGIN
    RETURN QUERY SELECT number, extract(epoch FROM mark), kind,
        subject::numeric,
        (SELECT uri FROM resources WHERE id = subject),
        (SELECT name FROM bnodes WHERE id = subject),
        predicate::numeric,
        (SELECT uri FROM resources WHERE id = predicate),
        object::numeric,
        (SELECT uri FROM resources WHERE id = object),
        (SELECT name FROM bnodes WHERE id = object),
        (SELECT left(value, longest) FROM literals WHERE id = object),
        (SELECT language FROM literals WHERE id = object),
        (SELECT datatype FROM literals WHERE id = object),
        nullif(context::numeric, 0),
        (SELECT uri FROM resources WHERE id = context)
    FROM rdfcache_changes{model}
    WHERE lane = own_lane AND number >= first
    ORDER BY number LIMIT most;
END $$;

-- Whoever may read the triples may read their changes.
DO $$
DECLARE
    reader text;
BEGIN
    FOR reader IN
        SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
        FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))
        WHERE oid = 'statements{model}'::regclass AND privilege_type = 'SELECT'
    LOOP
        EXECUTE 'GRANT SELECT ON rdfcache_changes{model} TO ' || reader;
    END LOOP;
END $$;

-- Nothing is known of what came before. The locks taken above keep other writers out.
INSERT INTO rdfcache_changes{model} (lane, kind) VALUES (0, '?');

COMMIT;
