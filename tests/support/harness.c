// What a test needs of its process: a scratch folder, strings, children and dice.

#include "support/harness.h"

#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

void die(const char *file, int line, const char *what)
{
    (void)fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    exit(1);
}

const char *text(const char *format, ...)
{
    static char *ring[64];
    static size_t next;
    va_list arguments;
    char *made;
    va_start(arguments, format);
    MUST(vasprintf(&made, format, arguments) >= 0);
    va_end(arguments);
    next = (next + 1) % COUNT_OF(ring);
    free(ring[next]);
    return ring[next] = made;
}

static char scratch[4096];
static pid_t scratch_owner;

static int remove_one(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static void leave_scratch(void)
{
    if (scratch_owner == getpid())
        (void)nftw(scratch, remove_one, 16, FTW_DEPTH | FTW_PHYS);
}

void enter_scratch(void)
{
    if (!scratch_owner)
        MUST(atexit(leave_scratch) == 0);
    leave_scratch();
    const char *parent = getenv("TMPDIR");
    (void)snprintf(scratch, sizeof scratch, "%s/rdfcache-test-XXXXXX", parent ? parent : "/tmp");
    MUST(mkdtemp(scratch) && chdir(scratch) == 0);
    scratch_owner = getpid();
    MUST(unsetenv("RDFCACHE_CONFIG") == 0 && setenv("XDG_CACHE_HOME", scratch, 1) == 0);
}

void write_file(const char *path, const char *contents)
{
    FILE *file = fopen(path, "w");
    MUST(file && fputs(contents, file) >= 0 && fclose(file) == 0);
}

bool child_succeeded(int pid)
{
    int status;
    return pid > 0 && waitpid(pid, &status, 0) == pid && status == 0;
}

void *shared_memory(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    MUST(memory != MAP_FAILED);
    return memory;
}

void ignore_leaks(bool ignore)
{
#ifdef __SANITIZE_ADDRESS__
    (ignore ? __lsan_disable : __lsan_enable)();
#else
    (void)ignore;
#endif
}

unsigned random_below(uint64_t *state, unsigned bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    uint64_t mixed = (*state ^ *state >> 29) * 0xbf58476d1ce4e5b9U;
    return (unsigned)((mixed >> 32) % bound);
}
