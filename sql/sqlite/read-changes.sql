SELECT number, mark, kind,
    NULL,
    (SELECT uri FROM uris WHERE id = subjectUri),
    (SELECT blank FROM blanks WHERE id = subjectBlank),
    NULL,
    (SELECT uri FROM uris WHERE id = predicateUri),
    NULL,
    (SELECT uri FROM uris WHERE id = objectUri),
    (SELECT blank FROM blanks WHERE id = objectBlank),
    (SELECT text FROM literals WHERE id = objectLiteral AND length(text) <= {longest}),
    (SELECT language FROM literals WHERE id = objectLiteral),
    (SELECT uri FROM literals JOIN uris ON uris.id = datatype WHERE literals.id = objectLiteral),
    contextUri,
    (SELECT uri FROM uris WHERE id = contextUri)
FROM rdfcache_changes
WHERE number >= {number}
ORDER BY number LIMIT {most}
