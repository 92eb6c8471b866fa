#include "store/counters.h"

#include <string.h>

#define COUNTER_ROW(id, name, help) {name, help},
const counter_info counter_table[COUNTER_COUNT] = {COUNTERS(COUNTER_ROW)};

counter counter_find(const char *name)
{
    counter id = 0;
    while (id < COUNTER_COUNT && strcmp(counter_table[id].name, name) != 0)
        id++;
    return id;
}
