#include "store/records.h"

#include <errno.h>

// A value is stored as a `record_head` and then its bytes, cut into chunks whose number ends the
// key. A chunk fits one page: a longer one would need pages in a row, and a map that is kept full
// soon has none.

enum {
    PAGE = 4096,
    CHUNK = PAGE - 16,
    NUMBER_SIZE = 3,
    INLINE_MAX = 1990,
};

typedef struct {
    uint32_t size;
    uint32_t checksum; ///< of the key and the value
} record_head;

record_key key_in(table_tag tag)
{
    return (record_key){{(unsigned char)tag}, 1};
}

record_key key_with(record_key key, span bytes)
{
    memcpy(key.bytes + key.size, bytes.data, bytes.size);
    key.size += bytes.size;
    return key;
}

static record_key with_big_endian(record_key key, uint64_t number, size_t size)
{
    while (size-- > 0)
        key.bytes[key.size++] = (unsigned char)(number >> 8 * size);
    return key;
}

record_key key_with_number(record_key key, uint64_t number)
{
    return with_big_endian(key, number, sizeof number);
}

static uint32_t checksum(const record_key *key, span value)
{
    return (uint32_t)hash_of(value, hash_of((span){(const char *)key->bytes, key->size}, 0));
}

/// A chunk in a leaf also pays for the gaps that a B-tree leaves.
static uint64_t chunk_weight(size_t size)
{
    return size > INLINE_MAX ? PAGE + 64 : (size + 32) * 7 / 4;
}

uint64_t record_weight(size_t size)
{
    size += sizeof(record_head);
    return size / CHUNK * chunk_weight(CHUNK) + (size % CHUNK ? chunk_weight(size % CHUNK) : 0);
}

static bool succeeded(store_txn *txn, int error)
{
    if (error && error != MDB_NOTFOUND && !txn->error)
        txn->error = error;
    return error == 0;
}

static bool get_chunk(store_txn *txn, const record_key *key, size_t number, span *chunk)
{
    record_key full = with_big_endian(*key, number, NUMBER_SIZE);
    MDB_val value;
    if (txn->error ||
        !succeeded(txn, mdb_get(txn->mdb, txn->dbi, &(MDB_val){full.size, full.bytes}, &value)))
        return false;
    *chunk = (span){value.mv_data, value.mv_size};
    return true;
}

/// Reads the head, and leaves `chunk` at the first bytes of the value.
static bool get_head(store_txn *txn, const record_key *key, record_head *head, span *chunk)
{
    if (!get_chunk(txn, key, 0, chunk))
        return false;
    reader in = reader_of(*chunk);
    read_into(&in, head, sizeof *head);
    *chunk = in.rest;
    if (in.failed)
        txn_mark_damaged(txn);
    return !in.failed;
}

static bool verify(store_txn *txn, const record_key *key, record_head head, span value)
{
    if (value.size != head.size || checksum(key, value) != head.checksum)
        txn_mark_damaged(txn);
    return !txn->error;
}

bool record_get(store_txn *txn, record_key key, buffer *out)
{
    record_head head;
    span chunk;
    if (!get_head(txn, &key, &head, &chunk))
        return false;
    size_t start = out->size;
    size_t number = 0;
    do
        buffer_add_span(out, chunk);
    while (out->size - start < head.size && !out->failed && get_chunk(txn, &key, ++number, &chunk));
    if (out->failed)
        return succeeded(txn, ENOMEM);
    return verify(txn, &key, head, span_from(buffer_span(out), start));
}

bool record_get_fixed(store_txn *txn, record_key key, void *out, size_t size)
{
    record_head head;
    span chunk;
    if (!get_head(txn, &key, &head, &chunk))
        return false;
    if (chunk.size != size)
        txn_mark_damaged(txn);
    if (!verify(txn, &key, head, chunk))
        return false;
    memcpy(out, chunk.data, size);
    return true;
}

static void delete_chunks(store_txn *txn, const record_key *key, size_t first, size_t value_size)
{
    for (size_t number = first; !txn->error && number * CHUNK < value_size + sizeof(record_head);
         number++) {
        record_key full = with_big_endian(*key, number, NUMBER_SIZE);
        if (!succeeded(txn, mdb_del(txn->mdb, txn->dbi, &(MDB_val){full.size, full.bytes}, NULL)))
            txn_mark_damaged(txn);
    }
}

void record_put(store_txn *txn, record_key key, span value)
{
    record_head head = {(uint32_t)value.size, checksum(&key, value)};
    record_head old;
    span chunk;
    bool replaces = get_head(txn, &key, &old, &chunk);
    memo_drop(txn->copies, key_digest(&key));
    txn->ledger.weight += record_weight(value.size) - (replaces ? record_weight(old.size) : 0);

    size_t number = 0;
    for (size_t skip = sizeof head; !txn->error && (skip || value.size); skip = 0) {
        size_t size = value.size < CHUNK - skip ? value.size : CHUNK - skip;
        record_key full = with_big_endian(key, number++, NUMBER_SIZE);
        MDB_val room = {skip + size, NULL};
        if (!succeeded(txn, mdb_put(txn->mdb, txn->dbi, &(MDB_val){full.size, full.bytes}, &room,
                                    MDB_RESERVE)))
            break;
        memcpy(room.mv_data, &head, skip);
        if (size)
            memcpy((char *)room.mv_data + skip, value.data, size);
        value = span_from(value, size);
    }
    if (replaces)
        delete_chunks(txn, &key, number, old.size);
}

void record_put_buffer(store_txn *txn, record_key key, const buffer *value)
{
    if (value->failed)
        (void)succeeded(txn, ENOMEM);
    else
        record_put(txn, key, buffer_span(value));
}

bool record_delete(store_txn *txn, record_key key)
{
    record_head head;
    span chunk;
    if (!get_head(txn, &key, &head, &chunk))
        return false;
    memo_drop(txn->copies, key_digest(&key));
    txn->ledger.weight -= record_weight(head.size);
    delete_chunks(txn, &key, 0, head.size);
    return !txn->error;
}

bool record_seek(store_txn *txn, record_key *key)
{
    MDB_cursor *cursor;
    if (txn->error || !succeeded(txn, mdb_cursor_open(txn->mdb, txn->dbi, &cursor)))
        return false;
    MDB_val at = {key->size, key->bytes};
    MDB_val value;
    bool found = succeeded(txn, mdb_cursor_get(cursor, &at, &value, MDB_SET_RANGE)) &&
                 at.mv_size > 0 && *(const unsigned char *)at.mv_data == key->bytes[0];
    mdb_cursor_close(cursor);
    if (found && (at.mv_size <= NUMBER_SIZE || at.mv_size > sizeof key->bytes))
        txn_mark_damaged(txn);
    if (!found || txn->error)
        return false;
    key->size = at.mv_size - NUMBER_SIZE;
    memcpy(key->bytes, at.mv_data, key->size);
    return true;
}
