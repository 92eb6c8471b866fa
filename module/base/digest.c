#include "base/digest.h"

#include "base/clock.h"

#include <stdatomic.h>
#include <sys/random.h>
#include <unistd.h>
#include <xxhash.h>

digest digest_of(span bytes)
{
    XXH128_hash_t hash = XXH3_128bits(bytes.data, bytes.size);
    return (digest){hash.low64, hash.high64};
}

digest digest_add(digest seed, span bytes)
{
    digest pair[2] = {seed, digest_of(bytes)};
    return digest_of(BYTES_OF(pair));
}

digest digest_unique(void)
{
    static atomic_uint_fast64_t calls;
    uint64_t parts[5] = {atomic_fetch_add(&calls, 1), (uint64_t)getpid(), clock_wall_ns()};
    // The other parts suffice on one machine, should the kernel have no randomness to give.
    if (getrandom(&parts[3], 2 * sizeof parts[0], GRND_NONBLOCK) < 0)
        parts[3] = clock_ns();
    return digest_of(BYTES_OF(parts));
}

uint64_t hash_of(span bytes, uint64_t seed)
{
    return XXH3_64bits_withSeed(bytes.data, bytes.size, seed);
}
