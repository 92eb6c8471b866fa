SELECT
    COUNT(*) = 6,
    (SELECT COUNT(DISTINCT INDEX_NAME) = 2 FROM information_schema.STATISTICS
     WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 'Statements{model}'
       AND INDEX_NAME LIKE 'rdfcache%'),
    (SELECT COUNT(*) FROM rdfcache_changes{model}),
    MAX(DEFINER <> CURRENT_USER())
FROM information_schema.TRIGGERS
WHERE TRIGGER_SCHEMA = DATABASE() AND TRIGGER_NAME LIKE 'rdfcache%{model}'
