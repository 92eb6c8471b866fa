-- Redland's schema has indexes for URIs and subjects alone. Any other look-up reads a whole table,
-- and so does each write of a literal or a blank node.

BEGIN IMMEDIATE;

CREATE INDEX IF NOT EXISTS rdfcache_by_text ON literals (text);
CREATE INDEX IF NOT EXISTS rdfcache_by_label ON blanks (blank);
CREATE INDEX IF NOT EXISTS rdfcache_by_subject ON triples (subjectUri, predicateUri, objectUri)
    WHERE subjectUri IS NOT NULL;
CREATE INDEX IF NOT EXISTS rdfcache_by_subject_blank
    ON triples (subjectBlank, predicateUri, objectUri) WHERE subjectBlank IS NOT NULL;
CREATE INDEX IF NOT EXISTS rdfcache_by_predicate ON triples (predicateUri);
CREATE INDEX IF NOT EXISTS rdfcache_by_object ON triples (objectUri, predicateUri)
    WHERE objectUri IS NOT NULL;
CREATE INDEX IF NOT EXISTS rdfcache_by_object_blank ON triples (objectBlank, predicateUri)
    WHERE objectBlank IS NOT NULL;
CREATE INDEX IF NOT EXISTS rdfcache_by_literal ON triples (objectLiteral, predicateUri, subjectUri)
    WHERE objectLiteral IS NOT NULL;
CREATE INDEX IF NOT EXISTS rdfcache_by_context ON triples (contextUri)
    WHERE contextUri IS NOT NULL;

COMMIT;
