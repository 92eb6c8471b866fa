#include "stream/originals.h"

#include "result/grid.h"

#define XSD "http://www.w3.org/2001/XMLSchema#"

typedef struct {
    term value;
    bool has_rival;
} original;

static bool is_long_integer(const term *value)
{
    span text = value->text;
    return text.size >= 10 && span_starts_with(value->datatype, span_of(XSD)) &&
           strspn(text.data, "+-0123456789") == text.size;
}

/// The same for a literal and for what rasqal may make of it. False if it is never rewritten.
static bool find_id(const term *value, digest *id)
{
    bool is_boolean = span_equal(value->datatype, span_of(XSD "boolean"));
    if (value->kind != TERM_LITERAL ||
        !(is_boolean || value->language.size || is_long_integer(value)))
        return false;
    *id = digest_add((digest){is_boolean, 0}, term_as_redland_parses(*value).text);
    for (size_t i = 0; i < value->language.size; i++)
        *id = digest_add(*id, (span){&(char){(char)(value->language.data[i] | 0x20)}, 1});
    return true;
}

static bool is_same(const term *a, const term *b)
{
    return digest_equal(cell_digest(a), cell_digest(b));
}

static bool gather(const window *w, table *all)
{
    for (const event *e = table_oldest(&w->held, &(digest){0}); e; e = table_next(e)) {
        term object = term_of_node(e->triple->object);
        digest id;
        if (!find_id(&object, &id))
            continue;
        original *known = table_find(all, id);
        if (known)
            known->has_rival |= !object.language.size && !is_same(&known->value, &object);
        else if ((known = table_add(all, id, sizeof *known)))
            known->value = object;
        else
            return false;
    }
    return true;
}

bool originals_restore(const window *w, row_table *rows, bool will_read_again)
{
    table all = {0};
    bool is_gathered = false, is_whole = true;
    term *cells = (term *)rows->terms.data;
    for (size_t i = 0; is_whole && i < rows->count * rows->width; i++) {
        digest id;
        if (!find_id(&cells[i], &id))
            continue;
        is_whole = is_gathered || gather(w, &all);
        is_gathered = true;
        const original *known = table_find(&all, id);
        if (known && known->has_rival) {
            cells[i].number = 1;
        } else if (known && !is_same(&known->value, &cells[i])) {
            cells[i] = known->value;
            cells[i].number = will_read_again;
        }
    }
    table_free(&all);
    return is_whole;
}
