#include "store/refreshes.h"

bool refreshes_read(reader *list, refresh *out)
{
    if (!reader_has_more(list))
        return false;
    read_into(list, out, offsetof(refresh, sets));
    out->sets = read_string(list);
    return !list->failed;
}

void refreshes_add(buffer *list, const refresh *latest)
{
    buffer_add(list, latest, offsetof(refresh, sets));
    buffer_add_string(list, latest->sets);
    size_t count = 0;
    refresh each;
    for (reader in = reader_of(buffer_span(list)); refreshes_read(&in, &each);)
        count++;
    reader kept = reader_of(buffer_span(list));
    while (count > REFRESHES_KEPT && refreshes_read(&kept, &each))
        count--;
    if (kept.rest.size)
        memmove(list->data, kept.rest.data, kept.rest.size);
    list->size = kept.rest.size;
}
