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

void read_into(reader *in, void *out, size_t size)
{
    span bytes = read_span(in, size);
    if (in->failed)
        memset(out, 0, size);
    else
        memcpy(out, bytes.data, size);
}
