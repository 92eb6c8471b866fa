#include "stream/originals.h"

#include "result/grid.h"
#include "stream/request.h"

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

/// False if it is no date or time that rasqal can read.
static bool find_id_of_time(rasqal_world *world, const term *value, digest *id)
{
    char *text = NULL;
    if (span_equal(value->datatype, span_of(XSD "dateTime"))) {
        rasqal_xsd_datetime *time = rasqal_new_xsd_datetime(world, value->text.data);
        if (!time)
            return false;
        text = rasqal_xsd_datetime_to_string(time);
        rasqal_free_xsd_datetime(time);
    } else if (span_equal(value->datatype, span_of(XSD "date"))) {
        rasqal_xsd_date *date = rasqal_new_xsd_date(world, value->text.data);
        if (!date)
            return false;
        text = rasqal_xsd_date_to_string(date);
        rasqal_free_xsd_date(date);
    }
    if (!text)
        return false;
    *id = digest_add(digest_of(value->datatype), span_of(text));
    rasqal_free_memory(text);
    return true;
}

/// The same for a literal and for what rasqal may make of it. False if it is never rewritten.
static bool find_id(const window *w, const term *value, digest *id)
{
    if (value->kind != TERM_LITERAL)
        return false;
    bool is_boolean = span_equal(value->datatype, span_of(XSD "boolean"));
    if (!is_boolean && !value->language.size && !is_long_integer(value))
        return value->text.size && find_id_of_time(librdf_world_get_rasqal(w->world), value, id);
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
        if (!find_id(w, &object, &id))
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

bool originals_restore(const window *w, variable_set matched, bool will_read_again, row_table *rows)
{
    table all = {0};
    bool is_gathered = false, is_whole = true;
    term *cells = (term *)rows->terms.data;
    for (size_t i = 0; is_whole && i < rows->count * rows->width; i++) {
        digest id;
        if (!set_has(matched, i % rows->width) || !find_id(w, &cells[i], &id))
            continue;
        is_whole = is_gathered || gather(w, &all);
        is_gathered = true;
        const original *known = table_find(&all, id);
        if (known && known->has_rival) {
            cells[i].number = LITERAL_IN_DOUBT;
        } else if (known && !is_same(&known->value, &cells[i])) {
            cells[i] = known->value;
            cells[i].number = will_read_again ? LITERAL_IN_DOUBT : 0;
        }
    }
    table_free(&all);
    return is_whole;
}
