SELECT
    1,
    (SELECT count(*) = 9 FROM sqlite_master WHERE type = 'index' AND name GLOB 'rdfcache_by_*'),
    count(*)
FROM rdfcache_changes
