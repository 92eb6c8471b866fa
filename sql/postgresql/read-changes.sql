SELECT number, extract(epoch FROM mark), kind,
    subject,
    (SELECT uri FROM resources WHERE id = subject),
    (SELECT name FROM bnodes WHERE id = subject),
    predicate,
    (SELECT uri FROM resources WHERE id = predicate),
    object,
    (SELECT uri FROM resources WHERE id = object),
    (SELECT name FROM bnodes WHERE id = object),
    (SELECT left(value, {longest}) FROM literals WHERE id = object),
    (SELECT language FROM literals WHERE id = object),
    (SELECT datatype FROM literals WHERE id = object),
    nullif(context, 0),
    (SELECT uri FROM resources WHERE id = context)
FROM rdfcache_changes{model}
WHERE lane = {lane} AND number >= {number}
ORDER BY number LIMIT {most}
