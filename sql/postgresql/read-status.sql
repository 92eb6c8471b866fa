SELECT
    (to_regproc('rdfcache_read{model}') IS NOT NULL)::integer,
    (SELECT count(*) = 4 FROM pg_class
     WHERE relname LIKE 'rdfcache_by_%{model}' AND pg_table_is_visible(oid))::integer,
    count(*)
FROM rdfcache_changes{model}
