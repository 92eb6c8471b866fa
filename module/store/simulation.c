#include "store/simulation.h"

#include "store/folder.h"

#include <stdlib.h>

/// Accesses share a transaction, or commits would be all that the simulation did.
enum {
    BATCH = 50000
};

typedef struct {
    folder *folder;
    const rdfcache_access *trace;
    size_t length;
    simulation_outcome outcome;
} batch;

static void run_batch(store_txn *txn, void *data)
{
    batch *b = data;
    b->outcome = (simulation_outcome){0};
    for (size_t i = 0; i < b->length && !txn->error; i++) {
        rdfcache_access access = b->trace[i];
        digest id = digest_of(BYTES_OF(access.key));
        usage use;
        b->outcome.total += (double)access.cost;
        if (entries_get_usage(txn, id, &use) && use.stage == ENTRY_STORED) {
            b->outcome.hits++;
            b->outcome.saved += (double)access.cost;
            entries_pass_time(txn, 1);
            entries_touch(txn, id, &(touch){.hits = 1, .last = txn->own_accesses});
            continue;
        }
        while (folder_make_room(b->folder, txn, 1))
            continue;
        answer_head answer = {.cost = access.cost};
        entries_put(txn, id, &(description){0}, BYTES_OF(answer), true);
    }
}

rdfcache_status simulate_eviction(const char *dir, size_t policy, uint64_t entries,
                                  const rdfcache_access *trace, size_t length,
                                  simulation_outcome *outcome)
{
    char *path = realpath(dir, NULL);
    if (!path)
        return RDFCACHE_UNAVAILABLE;
    folder f;
    uint64_t held = entries < length ? entries : length;
    folder_settings settings = {FOLDER_DEFAULT_SIZE + held * 16384, policy, entries};
    rdfcache_status status = folder_open(&f, path, settings);
    *outcome = (simulation_outcome){0};
    for (size_t done = 0; !status && done < length; done += BATCH) {
        batch b = {&f, trace + done, length - done < BATCH ? length - done : BATCH, {0}};
        status = folder_write(&f, 0, run_batch, &b);
        outcome->hits += b.outcome.hits;
        outcome->saved += b.outcome.saved;
        outcome->total += b.outcome.total;
    }
    datafile_remove_all(&f.file);
    folder_close(&f);
    return status;
}
