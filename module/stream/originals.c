#include "stream/originals.h"

#include "query/vocabulary.h"
#include "result/grid.h"
#include "stream/request.h"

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

/// rasqal's spelling of a date or a time, or NULL if it cannot read it.
static char *respell_time(rasqal_world *world, const char *text, bool is_date)
{
    rasqal_xsd_date *date = is_date ? rasqal_new_xsd_date(world, text) : NULL;
    rasqal_xsd_datetime *time = is_date ? NULL : rasqal_new_xsd_datetime(world, text);
    char *spelt = date   ? rasqal_xsd_date_to_string(date)
                  : time ? rasqal_xsd_datetime_to_string(time)
                         : NULL;
    if (date)
        rasqal_free_xsd_date(date);
    if (time)
        rasqal_free_xsd_datetime(time);
    return spelt;
}

static bool find_id_of_time(rasqal_world *world, const term *value, digest *id)
{
    bool is_date = span_equal(value->datatype, span_of(XSD "date"));
    if (!is_date && !span_equal(value->datatype, span_of(XSD "dateTime")))
        return false;
    // It cannot read its own spelling of a year before 1000.
    char *spelt = respell_time(world, value->text.data, is_date);
    *id = digest_add(digest_of(value->datatype), spelt ? span_of(spelt) : value->text);
    if (spelt)
        rasqal_free_memory(spelt);
    return true;
}

/// The same for a literal and for what rasqal may make of it. False if it is never rewritten.
static bool find_id(const window *w, const term *value, digest *id)
{
    if (value->kind != TERM_LITERAL)
        return false;
    if (value->text.size && find_id_of_time(librdf_world_get_rasqal(w->world), value, id))
        return true;
    bool is_boolean = span_equal(value->datatype, span_of(XSD "boolean"));
    if (!is_boolean && !value->language.size && !is_long_integer(value))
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

bool originals_restore(const window *w, const rsp_query *query, bool will_read_again,
                       row_table *rows)
{
    table all = {0};
    bool is_gathered = false, is_whole = true;
    term *cells = (term *)rows->terms.data;
    for (size_t i = 0; is_whole && i < rows->count * rows->width; i++) {
        digest id;
        bool is_computed = !set_has(query->window_matched, i % rows->width);
        if ((is_computed && !set_has(query->whole.keys, i % rows->width)) ||
            !find_id(w, &cells[i], &id))
            continue;
        is_whole = is_gathered || gather(w, &all);
        is_gathered = true;
        const original *known = table_find(&all, id);
        bool differs = known && !is_same(&known->value, &cells[i]);
        if ((known && known->has_rival) || (differs && is_computed)) {
            cells[i].number = LITERAL_IN_DOUBT;
        } else if (differs) {
            cells[i] = known->value;
            cells[i].number = will_read_again ? LITERAL_IN_DOUBT : 0;
        }
    }
    table_free(&all);
    return is_whole;
}
