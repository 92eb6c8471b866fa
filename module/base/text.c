#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>

rdfcache_status file_read(const char *path, size_t limit, buffer *out, problem *why)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        return FAIL(why, RDFCACHE_INVALID, "cannot open %s: %s", path, strerror(errno));
    char block[16384];
    while (!out->failed && out->size <= limit && !feof(file) && !ferror(file))
        buffer_add(out, block, fread(block, 1, sizeof block, file));
    int error = ferror(file) ? errno : 0;
    if (file != stdin)
        (void)fclose(file);
    if (error)
        return FAIL(why, RDFCACHE_INVALID, "cannot read %s: %s", path, strerror(error));
    if (out->size > limit)
        return FAIL(why, RDFCACHE_INVALID, "%s is larger than the limit of %zu bytes", path, limit);
    return out->failed ? FAIL_NO_MEMORY(why) : RDFCACHE_OK;
}

/// The encoding that the bytes declare, or NULL. Steps over the byte-order mark.
static const char *take_encoding(span *bytes)
{
    static const struct {
        span mark;
        const char *name;
    } marks[] = {
        {{"\xff\xfe\0\0", 4}, "UTF-32LE"}, {{"\0\0\xfe\xff", 4}, "UTF-32BE"},
        {{"\xff\xfe", 2}, "UTF-16LE"},     {{"\xfe\xff", 2}, "UTF-16BE"},
        {{"\xef\xbb\xbf", 3}, "UTF-8"},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (span_starts_with(*bytes, marks[i].mark)) {
            *bytes = span_from(*bytes, marks[i].mark.size);
            return marks[i].name;
        }
    }
    // Queries, options and RDF start with ASCII, which in UTF-16 has a zero beside it.
    if (bytes->size >= 2 && !bytes->data[0] != !bytes->data[1])
        return bytes->data[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

size_t utf8_size(span text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text.data;
    if (text.size == 0 || bytes[0] < 0x80)
        return text.size != 0;
    size_t size = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || size > text.size)
        return 0;
    uint32_t code = bytes[0] & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= least[size] && code <= 0x10ffff && !is_surrogate ? size : 0;
}

/// Converts as much as is well formed, and says whether that was all.
static bool convert(span bytes, const char *encoding, buffer *out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    size_t room = 2 * bytes.size;
    bool whole = false;
    if (buffer_reserve(out, room)) {
        char *from = (char *)bytes.data;
        char *to = out->data + out->size;
        whole = iconv(converter, &from, &bytes.size, &to, &room) != (size_t)-1;
        out->size = (size_t)(to - out->data);
    }
    (void)iconv_close(converter);
    return whole;
}

rdfcache_status text_decode(span bytes, const char *path, buffer *out, problem *why)
{
    const char *encoding = take_encoding(&bytes);
    bool whole = true;
    if (encoding)
        whole = convert(bytes, encoding, out);
    else
        buffer_add_span(out, bytes);
    if (out->failed)
        return FAIL_NO_MEMORY(why);

    size_t line = 1;
    span rest = buffer_span(out);
    for (size_t size; (size = utf8_size(rest)) && rest.data[0]; rest = span_from(rest, size))
        line += rest.data[0] == '\n';
    if (rest.size || !whole)
        return FAIL(why, RDFCACHE_INVALID, "%s line %zu is not %s text; save the file as UTF-8",
                    path, line, encoding ? encoding : "UTF-8");
    return RDFCACHE_OK;
}

rdfcache_status text_read(const char *path, size_t limit, buffer *out, problem *why)
{
    buffer raw = {0};
    rdfcache_status status = file_read(path, limit, &raw, why);
    if (!status)
        status = text_decode(buffer_span(&raw), path, out, why);
    buffer_free(&raw);
    return status;
}

span text_without_mark(span text)
{
    span mark = span_of("\xef\xbb\xbf");
    return span_starts_with(text, mark) ? span_from(text, mark.size) : text;
}

bool text_is(span text, const char *lower)
{
    if (text.size != strlen(lower))
        return false;
    for (size_t i = 0; i < text.size; i++) {
        bool is_upper = text.data[i] >= 'A' && text.data[i] <= 'Z';
        if (text.data[i] + (is_upper ? 'a' - 'A' : 0) != lower[i])
            return false;
    }
    return true;
}

const char *syntax_by_suffix(const char *path)
{
    static const struct {
        const char *suffix, *syntax;
    } known[] = {{".ttl", "turtle"}, {".n3", "turtle"},  {".nt", "ntriples"}, {".nq", "nquads"},
                 {".trig", "trig"},  {".rdf", "rdfxml"}, {".owl", "rdfxml"}};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (text_is(span_of(strrchr(path, '.')), known[i].suffix))
            return known[i].syntax;
    return NULL;
}
