SELECT * FROM rdfcache_read{model}({lane}, {number}, {most}, {longest})
AS (number bigint, mark numeric, kind "char",
    subject numeric, subject_uri text, subject_blank text, predicate numeric, predicate_uri text,
    object numeric, object_uri text, object_blank text, value text, language text, datatype text,
    context numeric, context_uri text)
