SELECT number, mark, kind,
    subject,
    (SELECT URI FROM Resources WHERE ID = subject),
    (SELECT Name FROM Bnodes WHERE ID = subject),
    predicate,
    (SELECT URI FROM Resources WHERE ID = predicate),
    object,
    (SELECT URI FROM Resources WHERE ID = object),
    (SELECT Name FROM Bnodes WHERE ID = object),
    (SELECT LEFT(Value, {longest}) FROM Literals WHERE ID = object),
    (SELECT Language FROM Literals WHERE ID = object),
    (SELECT Datatype FROM Literals WHERE ID = object),
    NULLIF(context, 0),
    (SELECT URI FROM Resources WHERE ID = context)
FROM rdfcache_changes{model}
WHERE lane = {lane} AND number >= {number}
ORDER BY number LIMIT {most}
