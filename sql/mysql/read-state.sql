-- TRUNCATE fires no trigger. It shows in the size where that is at hand, and on InnoDB in the loss
-- of a witness. Only InnoDB is sure to keep a change and its triple together in a crash.
SELECT
    'lane',
    IF(engine = lanes_engine, IF(engine = 'InnoDB', engine, CONCAT(engine, @rdfcache_started)), NULL),
    0,
    IF(engine = 'InnoDB', NULL, (SELECT COUNT(*) FROM Statements{model})),
    IF(engine = 'InnoDB', COALESCE((SELECT CONCAT_WS(' ', Subject, Predicate, Object)
                                    FROM Statements{model} LIMIT 1), ''), NULL),
    lane, number, mark
FROM
    (SELECT ENGINE AS engine FROM information_schema.TABLES
     WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 'Statements{model}') s,
    (SELECT ENGINE AS lanes_engine FROM information_schema.TABLES
     WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 'rdfcache_lanes{model}') l,
    rdfcache_lanes{model}
ORDER BY lane DESC;

-- These say when each was made, in a tenth of the time that information_schema takes.
SHOW CREATE TRIGGER rdfcache_insert{model};
SHOW CREATE TRIGGER rdfcache_delete{model};
SHOW CREATE TRIGGER rdfcache_update{model};
SHOW CREATE PROCEDURE rdfcache_note{model};
