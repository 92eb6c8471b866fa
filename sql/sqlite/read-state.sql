-- The schema's version rises when any trigger is dropped or made.
SELECT
    'lane',
    (SELECT schema_version FROM pragma_schema_version WHERE 13 =
        (SELECT count(*) FROM sqlite_master WHERE type = 'trigger' AND name GLOB 'rdfcache_*'
         AND tbl_name IN ('triples', 'uris', 'blanks', 'literals', 'rdfcache_changes'))),
    (SELECT count(*) = 9 FROM sqlite_master WHERE type = 'index' AND name GLOB 'rdfcache_by_*'),
    NULL, NULL,
    0, number, mark
FROM rdfcache_changes ORDER BY number DESC LIMIT 1;
