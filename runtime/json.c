/* The JSON writer for summaries. */
#include "internal.h"

#include <errno.h>

#define DEEPEST 256

static struct {
    size_t buffered;
    int depth;
    _Bool needs_comma;
    char closers[DEEPEST];
    char buffer[1 << 16];
} out;

void __ts_flush_output(void) {
    for (size_t done = 0; done < out.buffered;) {
        long written = syscall(SYS_write, SUMMARY_FD, out.buffer + done, out.buffered - done);
        if (written < 0 && errno != EINTR) break;
        if (written > 0) done += (size_t)written;
    }
    out.buffered = 0;
}

static void put(char c) {
    if (out.buffered == sizeof out.buffer) __ts_flush_output();
    out.buffer[out.buffered++] = c;
}

static void put_text(const char *text) {
    while (*text) put(*text++);
}

static void put_int(long long value) {
    char digits[20];
    int count = 0;
    unsigned long long rest = (unsigned long long)value;
    if (value < 0) {
        put('-');
        rest = -rest;
    }
    do digits[count++] = (char)('0' + rest % 10);
    while (rest /= 10);
    while (count) put(digits[--count]);
}

static void begin_value(void) {
    if (out.needs_comma) put(',');
    out.needs_comma = 1;
}

static void open_with(char opener, char closer) {
    begin_value();
    put(opener);
    out.needs_comma = 0;
    out.closers[out.depth++ % DEEPEST] = closer;
}

static void end_key(void) {
    put(':');
    out.needs_comma = 0;
}

void __ts_end_line(void) {
    put('\n');
    out.depth = 0;
    out.needs_comma = 0;
}

void ts_object(void) { open_with('{', '}'); }

void ts_array(void) { open_with('[', ']'); }

/* One too many writes something that is not JSON, which the engine reports. */
void ts_end(void) {
    put(out.depth ? out.closers[--out.depth % DEEPEST] : ')');
    out.needs_comma = 1;
}

/* Any byte outside printable ASCII is written as the code point of the same number. */
void ts_string(const char *text) {
    begin_value();
    put('"');
    for (; *text; text++) {
        unsigned char c = (unsigned char)*text;
        if (c < ' ' || c > '~' || c == '"' || c == '\\') {
            put_text("\\u00");
            put("0123456789abcdef"[c >> 4]);
            put("0123456789abcdef"[c & 15]);
        } else {
            put(*text);
        }
    }
    put('"');
}

void ts_key(const char *key) {
    ts_string(key);
    end_key();
}

void ts_key_int(long long key) {
    begin_value();
    put('"');
    put_int(key);
    put('"');
    end_key();
}

void ts_int(long long value) {
    begin_value();
    put_int(value);
}

/* Fifteen digits and an exponent, since printf would follow the solution's locale. */
void ts_real(double value) {
    long double digits = value;
    int exponent = 0;
    begin_value();
    if (!__builtin_isfinite(value)) {
        put_text("null");
        return;
    }
    for (; __builtin_fabsl(digits) >= 1e15L; exponent++) digits /= 10;
    for (; digits != 0 && __builtin_fabsl(digits) < 1e14L; exponent--) digits *= 10;
    put_int((long long)(digits + (digits < 0 ? -0.5L : 0.5L)));
    put('e');
    put_int(exponent);
}

void ts_bool(int value) {
    begin_value();
    put_text(value ? "true" : "false");
}

void ts_write_counter(const ts_counter *counter) {
    const struct __ts_tally *tallies = __ts_sorted(counter);
    ts_object();
    for (size_t i = 0; i < counter->used; i++) {
        ts_key_int(tallies[i].key);
        ts_int((long long)tallies[i].times);
    }
    ts_end();
}

/* The run being gathered; it is empty while low > high. */
struct run {
    long long low, high;
};

static void write_run(struct run run) {
    if (run.low > run.high) return;
    int is_long = run.low != run.high && run.low + 1 != run.high;
    if (is_long) ts_array();
    ts_int(run.low);
    if (run.high != run.low) ts_int(run.high);
    if (is_long) ts_end();
}

static void extend(struct run *run, long long low, long long high) {
    if (run->low > run->high || run->high + 1 != low) {
        write_run(*run);
        run->low = low;
    }
    run->high = high;
}

void ts_write_set(const ts_set *set) {
    const struct __ts_tally *other = __ts_sorted(&set->others), *end = other + set->others.used;
    struct run run = {1, 0};
    ts_array();
    for (; other < end && other->key < 0; other++) extend(&run, other->key, other->key);
    for (long long at = 0; at < (long long)set->size; at += 8) {
        uint64_t eight;
        __builtin_memcpy(&eight, set->marks + at, sizeof eight);
        if (eight == 0x0101010101010101)
            extend(&run, at, at + 7);
        else if (eight)
            for (long long member = at; member < at + 8; member++)
                if (set->marks[member]) extend(&run, member, member);
    }
    for (; other < end; other++) extend(&run, other->key, other->key);
    write_run(run);
    ts_end();
}
