/* The workloads make their own data, so that reading input does not hide the hooks' cost. */
static unsigned long long state = 88172645463325252ull;

static unsigned next_random(void) {
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return (unsigned)(state >> 33);
}
