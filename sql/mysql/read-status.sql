SELECT
    (SELECT COUNT(*) = 7 FROM information_schema.TRIGGERS
     WHERE TRIGGER_SCHEMA = DATABASE() AND TRIGGER_NAME LIKE 'rdfcache%{model}'),
    (SELECT COUNT(DISTINCT INDEX_NAME) = 2 FROM information_schema.STATISTICS
     WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 'Statements{model}'
       AND INDEX_NAME LIKE 'rdfcache%'),
    COUNT(*)
FROM rdfcache_changes{model}
