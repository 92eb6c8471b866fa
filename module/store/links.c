#include "store/links.h"

// A link's value is the changes and then the state after them.

/// Finding a link takes about as long as reading this many bytes of changes.
enum {
    LINK_COST = 2048
};

static record_key link_key(digest before)
{
    return key_with(key_in(TABLE_LINKS), BYTES_OF(before));
}

static record_key head_key(digest id)
{
    return key_with(key_in(TABLE_HEADS), BYTES_OF(id));
}

void links_put(store_txn *txn, digest before, digest after, span changes)
{
    buffer value = {0};
    buffer_add_span(&value, changes);
    buffer_add_span(&value, BYTES_OF(after));
    uint64_t weight = txn->ledger.weight;
    record_put_buffer(txn, link_key(before), &value);
    record_put(txn, key_with_number(key_in(TABLE_QUEUE), ++txn->ledger.sequence), BYTES_OF(before));
    txn->ledger.log_weight += txn->ledger.weight - weight;
    buffer_free(&value);
}

bool links_follow(store_txn *txn, digest from, digest to, size_t limit, buffer *changes)
{
    // A store can return to an earlier state, so a link counts toward the limit even if empty.
    for (size_t links = 0; !digest_equal(from, to); links++) {
        size_t start = changes->size;
        if (start + LINK_COST * links > limit || !record_get(txn, link_key(from), changes) ||
            changes->size - start < sizeof from)
            return false;
        changes->size -= sizeof from;
        memcpy(&from, changes->data + changes->size, sizeof from);
    }
    return true;
}

bool links_trim(store_txn *txn, uint64_t bound)
{
    record_key oldest = key_in(TABLE_QUEUE);
    digest before;
    if (txn->ledger.log_weight <= bound || !record_seek(txn, &oldest) ||
        !record_get_fixed(txn, oldest, &before, sizeof before))
        return false;
    uint64_t weight = txn->ledger.weight;
    (void)record_delete(txn, oldest);
    (void)record_delete(txn, link_key(before));
    txn->ledger.log_weight -= weight - txn->ledger.weight;
    return !txn->error;
}

bool links_get_head(store_txn *txn, digest store, digest *state)
{
    return record_get_fixed(txn, head_key(store), state, sizeof *state);
}

void links_put_head(store_txn *txn, digest store, digest state)
{
    record_put(txn, head_key(store), BYTES_OF(state));
}

void links_drop_head(store_txn *txn, digest store)
{
    (void)record_delete(txn, head_key(store));
}

bool links_get_bookmark(store_txn *txn, digest key, buffer *bookmark)
{
    return record_get(txn, head_key(key), bookmark);
}

void links_put_bookmark(store_txn *txn, digest key, span bookmark)
{
    record_put(txn, head_key(key), bookmark);
}
