-- Makes MariaDB or MySQL note each change to one Redland model, for rdfcache.
-- Running it again does no harm. The triggers run with the rights of whoever runs this.

-- Stop here if there is no such model.
DO (SELECT 1 FROM Statements{model} LIMIT 1);

-- The triggers go first, so no writer misses a table. Until all are back, the cache recomputes.
DROP TRIGGER IF EXISTS rdfcache_insert{model};
DROP TRIGGER IF EXISTS rdfcache_delete{model};
DROP TRIGGER IF EXISTS rdfcache_update{model};
DROP TRIGGER IF EXISTS rdfcache_resources{model};
DROP TRIGGER IF EXISTS rdfcache_bnodes{model};
DROP TRIGGER IF EXISTS rdfcache_literals{model};
DROP TABLE IF EXISTS rdfcache_changes{model}, rdfcache_lanes{model};

-- A change must commit, or roll back, with its triple. So these tables have the model's engine.
SET SESSION default_storage_engine = (
    SELECT ENGINE FROM information_schema.TABLES
    WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 'Statements{model}');

-- The last change in each lane.
CREATE TABLE rdfcache_lanes{model} (
    lane int NOT NULL PRIMARY KEY,
    number bigint NOT NULL,
    -- Tells this change from one that gets its number after a crash or a restore.
    mark bigint unsigned NOT NULL
);

-- Each lane is a ring of slots, so a new change takes the place of the oldest.
CREATE TABLE rdfcache_changes{model} (
    -- It stays -1 only if the trigger below is missing.
    lane int NOT NULL DEFAULT -1,
    slot int NOT NULL DEFAULT 0,
    number bigint NOT NULL DEFAULT 0,
    mark bigint unsigned NOT NULL DEFAULT 0,
    -- '+' added, '-' removed, '?' anything may have changed.
    kind char(1) CHARACTER SET ascii NOT NULL,
    subject bigint unsigned,
    predicate bigint unsigned,
    object bigint unsigned,
    context bigint unsigned,
    PRIMARY KEY (lane, slot),
    KEY (lane, number)
);

DELIMITER //

-- Within a lane, the lock on its row makes the order of the numbers that of the commits. So that
-- nobody waits for that lock, each of the first 64 connections that write gets a lane to itself.
CREATE TRIGGER rdfcache_number{model} BEFORE INSERT ON rdfcache_changes{model} FOR EACH ROW
BEGIN
    DECLARE kept int DEFAULT 10000;
    DECLARE tried int DEFAULT 0;
    WHILE @rdfcache_lane IS NULL DO
        IF tried = 64 THEN
            SET @rdfcache_lane = CONNECTION_ID() % 64;
        ELSEIF GET_LOCK(CONCAT('rdfcache lane ', tried), 0) THEN
            SET @rdfcache_lane = tried;
        END IF;
        SET tried = tried + 1;
    END WHILE;
    SET NEW.lane = @rdfcache_lane, NEW.mark = UUID_SHORT();
    INSERT INTO rdfcache_lanes{model} VALUES (NEW.lane, @rdfcache_number := 1, NEW.mark)
    ON DUPLICATE KEY UPDATE number = @rdfcache_number := number + 1, mark = NEW.mark;
    SET NEW.number = @rdfcache_number, NEW.slot = @rdfcache_number % kept;
END //

DELIMITER ;

REPLACE INTO rdfcache_changes{model} (kind) VALUES ('?');

-- Redland only adds to these three, by REPLACE. An update may change any triple.
CREATE TRIGGER rdfcache_resources{model} AFTER UPDATE ON Resources FOR EACH ROW
REPLACE INTO rdfcache_changes{model} (kind) VALUES ('?');
CREATE TRIGGER rdfcache_bnodes{model} AFTER UPDATE ON Bnodes FOR EACH ROW
REPLACE INTO rdfcache_changes{model} (kind) VALUES ('?');
CREATE TRIGGER rdfcache_literals{model} AFTER UPDATE ON Literals FOR EACH ROW
REPLACE INTO rdfcache_changes{model} (kind) VALUES ('?');

CREATE TRIGGER rdfcache_insert{model} AFTER INSERT ON Statements{model} FOR EACH ROW
REPLACE INTO rdfcache_changes{model} (kind, subject, predicate, object, context)
VALUES ('+', NEW.Subject, NEW.Predicate, NEW.Object, NEW.Context);

CREATE TRIGGER rdfcache_delete{model} AFTER DELETE ON Statements{model} FOR EACH ROW
REPLACE INTO rdfcache_changes{model} (kind, subject, predicate, object, context)
VALUES ('-', OLD.Subject, OLD.Predicate, OLD.Object, OLD.Context);

CREATE TRIGGER rdfcache_update{model} AFTER UPDATE ON Statements{model} FOR EACH ROW
REPLACE INTO rdfcache_changes{model} (kind, subject, predicate, object, context)
VALUES ('-', OLD.Subject, OLD.Predicate, OLD.Object, OLD.Context),
       ('+', NEW.Subject, NEW.Predicate, NEW.Object, NEW.Context);
