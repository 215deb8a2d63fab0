/* Memory, counters and sets for measures. */
#include "internal.h"

#include <sys/mman.h>

#define CHUNK ((size_t)1 << 20)
/* Members from here up go into the hash table, so that one stray index costs little. */
#define MOST_MARKS (1ull << 28)

extern char __libc_single_threaded __attribute__((weak));

/* A solution's threads may lose a hook's update, but must not corrupt a table. */
static void acquire(_Bool *lock) {
    if (&__libc_single_threaded && __libc_single_threaded) return;
    while (__atomic_test_and_set(lock, __ATOMIC_ACQUIRE)) syscall(SYS_sched_yield);
}

static void release(_Bool *lock) { __atomic_clear(lock, __ATOMIC_RELEASE); }

void *ts_reserve(size_t bytes) {
    long flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    long address = syscall(SYS_mmap, 0L, bytes, (long)(PROT_READ | PROT_WRITE), flags, -1L, 0L);
    if (address == -1) return NULL;
    /* A huge page would make one touched byte cost two megabytes. */
    if (bytes > CHUNK) syscall(SYS_madvise, address, bytes, (long)MADV_NOHUGEPAGE);
    return (void *)address;
}

static char *map(size_t bytes) {
    char *memory = ts_reserve(bytes);
    if (!memory) __builtin_trap();
    return memory;
}

void *ts_alloc(size_t bytes) {
    static _Bool lock;
    static char *next;
    static size_t left;
    bytes = (bytes + 15) & ~(size_t)15;
    if (bytes > CHUNK / 4) return map(bytes);
    acquire(&lock);
    if (bytes > left) next = map(left = CHUNK);
    char *memory = next;
    next += bytes;
    left -= bytes;
    release(&lock);
    return memory;
}

static struct __ts_tally *find(const ts_counter *counter, long long key) {
    unsigned long long mask = counter->capacity - 1;
    unsigned long long at = (unsigned long long)key * 0x9e3779b97f4a7c15ull >> 32;
    while (counter->slots[at & mask].times && counter->slots[at & mask].key != key) at++;
    return &counter->slots[at & mask];
}

static void grow(ts_counter *counter) {
    ts_counter old = *counter;
    counter->capacity = old.capacity ? 2 * old.capacity : 8;
    counter->slots = ts_alloc(counter->capacity * sizeof *counter->slots);
    for (unsigned long long i = 0; i < old.capacity; i++)
        if (old.slots[i].times) *find(counter, old.slots[i].key) = old.slots[i];
}

void ts_count(ts_counter *counter, long long key, unsigned long long times) {
    static _Bool lock;
    if (!times) return;
    acquire(&lock);
    if (2 * counter->used >= counter->capacity) grow(counter);
    struct __ts_tally *tally = find(counter, key);
    counter->used += !tally->times;
    tally->key = key;
    tally->times += times;
    release(&lock);
}

static void sift(struct __ts_tally *heap, size_t at, size_t size) {
    struct __ts_tally sinking = heap[at];
    for (size_t child; (child = 2 * at + 1) < size; at = child) {
        child += child + 1 < size && heap[child + 1].key > heap[child].key;
        if (heap[child].key <= sinking.key) break;
        heap[at] = heap[child];
    }
    heap[at] = sinking;
}

/* A heapsort, since qsort may call malloc or be the solution's own. */
struct __ts_tally *__ts_sorted(const ts_counter *counter) {
    struct __ts_tally *tallies = ts_alloc(counter->used * sizeof *tallies);
    size_t size = 0;
    for (size_t i = 0; i < counter->capacity && size < counter->used; i++)
        if (counter->slots[i].times) tallies[size++] = counter->slots[i];
    for (size_t i = size / 2; i-- > 0;) sift(tallies, i, size);
    while (size > 1) {
        struct __ts_tally largest = tallies[0];
        tallies[0] = tallies[--size];
        tallies[size] = largest;
        sift(tallies, 0, size);
    }
    return tallies;
}

/* Copies only the words that hold a mark, which leaves untouched pages untouched. */
static void widen(ts_set *set, unsigned long long member) {
    typedef uint64_t __attribute__((may_alias)) word;
    unsigned long long size = set->size ? 4 * set->size : 64;
    while (size <= member) size *= 4;
    word *marks = ts_alloc(size);
    const word *old = (const word *)set->marks;
    for (unsigned long long i = 0; i < set->size / sizeof *old; i++)
        if (old[i]) marks[i] = old[i];
    set->marks = (_Bool *)marks;
    __atomic_store_n(&set->size, size, __ATOMIC_RELEASE);
}

void ts_set_insert(ts_set *set, long long member) {
    static _Bool lock;
    if ((unsigned long long)member >= MOST_MARKS) {
        ts_count(&set->others, member, 1);
        return;
    }
    acquire(&lock);
    if ((unsigned long long)member >= set->size) widen(set, (unsigned long long)member);
    set->marks[member] = 1;
    release(&lock);
}
