#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

span span_trim(span text)
{
    while (text.size && is_space(text.data[0]))
        text = span_from(text, 1);
    while (text.size && is_space(text.data[text.size - 1]))
        text.size--;
    return text;
}

bool buffer_reserve(buffer *out, size_t more)
{
    if (more < out->capacity - out->size)
        return true;
    char *data = NULL;
    size_t capacity = out->capacity < 128 ? 256 : out->capacity * 2;
    if (!out->failed && more < SIZE_MAX / 4 - out->size) {
        if (capacity <= out->size + more)
            capacity = out->size + more + 1;
        data = realloc(out->data, capacity);
    }
    if (!data) {
        out->failed = true;
        return false;
    }
    out->data = data;
    out->capacity = capacity;
    return true;
}

void buffer_add_number(buffer *out, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        buffer_add_byte(out, (int)(number & 0x7f) | 0x80);
    buffer_add_byte(out, (int)number);
}

void buffer_add_string(buffer *out, span text)
{
    buffer_add_number(out, text.size);
    buffer_add_span(out, text);
    buffer_add_byte(out, 0);
}

void buffer_printf(buffer *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0) {
        out->failed = true;
        return;
    }
    buffer_add(out, text, (size_t)size);
    free(text);
}

const char *buffer_text(buffer *out)
{
    if (out->failed || !buffer_reserve(out, 0))
        return "";
    out->data[out->size] = '\0';
    return out->data;
}

void buffer_free(buffer *out)
{
    free(out->data);
    *out = (buffer){0};
}

span read_span(reader *in, size_t size)
{
    if (in->failed || size > in->rest.size) {
        in->failed = true;
        return (span){"", 0};
    }
    span bytes = {in->rest.data, size};
    in->rest = span_from(in->rest, size);
    return bytes;
}

void read_into(reader *in, void *out, size_t size)
{
    span bytes = read_span(in, size);
    if (in->failed)
        memset(out, 0, size);
    else
        memcpy(out, bytes.data, size);
}

unsigned read_byte(reader *in)
{
    return (unsigned char)read_span(in, 1).data[0];
}

uint64_t read_number(reader *in)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        unsigned byte = read_byte(in);
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return in->failed ? 0 : number;
    }
    in->failed = true;
    return 0;
}

span read_string(reader *in)
{
    span text = read_span(in, read_number(in));
    if (read_byte(in) != 0)
        in->failed = true;
    return in->failed ? (span){"", 0} : text;
}
