/* What instrumented code calls to fire a hook in the middle of an expression. Each
 * function passes its last argument through, so an operand is evaluated once, in its
 * own place.
 *
 * This text is put before each preprocessed unit, so it can use no macros. A line that
 * calls a hook is left out when no measure uses that hook. */

extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
int __ts_guard(int id, int value) {
    __ts_GUARD(id, value);
    return value;
}

extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
int __ts_condition(int id, int value) {
    __ts_COND(id, value);
    return value;
}

/* The two arms of a branch have consecutive ids. The compiler merges this test with
 * the branch itself, which leaves one call with a constant id in each arm. */
extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
int __ts_branch(int first, int value) {
    if (value) {
        __ts_BLOCK(first);
        return 1;
    }
    __ts_BLOCK(first + 1);
    return 0;
}

/* For arms that may compile to a conditional move, which a test would spoil. */
extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
int __ts_select(int first, int value) {
    __ts_BLOCK(first + !value);
    return value;
}

extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
long long __ts_read(int id, const char *name, const void *base, long long index) {
    __ts_ARR_READ(id, name, base, index);
    return index;
}

extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
long long __ts_write(int id, const char *name, const void *base, long long index) {
    __ts_ARR_WRITE(id, name, base, index);
    return index;
}

extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
long long __ts_update(int id, const char *name, const void *base, long long index) {
    return __ts_write(id, name, base, __ts_read(id, name, base, index));
}

extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
__typeof__(sizeof 0) __ts_allocate(__typeof__(sizeof 0) each, __typeof__(sizeof 0) count) {
    __typeof__(sizeof 0) bytes;
    if (__builtin_mul_overflow(each, count, &bytes))
        bytes = -1;
    __ts_CALL_MALLOC(bytes);
    return count;
}

/* The cleanup of a variable that holds the function's name. */
extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
void __ts_leave(const char **name) {
    __ts_END_FUN(*name);
}
