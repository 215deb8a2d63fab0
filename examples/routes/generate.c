/* generate SEED SIZE: writes a map of SIZE towns and some queries.
 * A few of the large maps are stress tests, with ten times the towns and more queries. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum shape { SCATTERED, TREE, GRID, ISLANDS, CHAIN, STAR, EMPTY };

static uint64_t state;
static int towns, roads;
static int shortest, longest;     /* road lengths */
static int one_way, loops, twins; /* per cent of roads */
static int mistakes;              /* per cent of queries */

/* A linear congruential generator of our own, since rand() differs between systems. */
static int between(int low, int high)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    uint64_t bits = (state ^ state >> 29) * 0xbf58476d1ce4e5b9u >> 32;
    return low + (int)(bits % (uint64_t)(high - low + 1));
}

static int chance(int per_cent)
{
    return between(1, 100) <= per_cent;
}

static enum shape pick_shape(void)
{
    static const int per_cent[] = {45, 20, 12, 12, 6, 4, 1};
    int shape = 0;
    for (int roll = between(1, 100); roll > per_cent[shape]; shape++)
        roll -= per_cent[shape];
    return (enum shape)shape;
}

static void pick_lengths(void)
{
    int roll = between(1, 100);
    shortest = 1;
    if (roll <= 3)
        longest = 1000000000;
    else if (roll <= 6)
        shortest = 0, longest = 5;
    else if (roll <= 10)
        longest = 1;
    else if (roll <= 22)
        longest = 9;
    else
        longest = roll <= 60 ? 100 : 5000;
}

/* Chooses the two ends of road number `r`, counting both towns and roads from 0. */
static void pick_ends(enum shape shape, int r, int *from, int *to)
{
    int width = 1;
    *from = between(0, towns - 1);
    *to = (*from + between(1, towns > 1 ? towns - 1 : 1)) % towns;
    if (shape == GRID) {
        while (width * width < towns)
            width++;
        *from = r / 2;
        *to = (*from + (r % 2 ? width : 1)) % towns;
    } else if (shape == ISLANDS && towns > 6) {
        *to = *to - *to % 3 + *from % 3;
        if (*to >= towns || *to == *from)
            *to = *from < 3 ? *from + 3 : *from - 3;
    } else if ((shape == TREE || shape == CHAIN || shape == STAR) && r + 1 < towns) {
        *from = shape == TREE ? between(0, r) : shape == CHAIN ? r : 0;
        *to = r + 1;
    }
}

static void write_map(enum shape shape)
{
    int from = 0, to = 0;
    if (shape == EMPTY)
        roads = 0;
    else if (shape == GRID)
        roads = 2 * towns;
    else if (shape == SCATTERED || shape == ISLANDS)
        roads = between(towns, 3 * towns);
    else
        roads = towns - 1 + between(0, shape == CHAIN ? 2 : towns / 2);
    printf("%d %d\n", towns, roads);
    for (int r = 0; r < roads; r++) {
        if (r == 0 || !chance(twins))
            pick_ends(shape, r, &from, &to);
        int end = chance(loops) ? from : to;
        int length = between(shortest, longest);
        printf("%d %d %d %d\n", from + 1, end + 1, length, chance(one_way) ? 1 : 2);
    }
}

/* One of 1 to `count`, or by mistake a number just outside. */
static int pick(int count)
{
    if (count == 0 || chance(mistakes))
        return chance(50) ? 0 : count + between(1, 2);
    return between(1, count);
}

static void write_queries(int count)
{
    int closing = chance(30) ? 30 : 0, last_closed = pick(roads);
    while (count-- > 0) {
        if (chance(closing)) {
            if (chance(75))
                printf("close %d\n", last_closed = pick(roads));
            else
                printf("open %d\n", chance(80) ? last_closed : pick(roads));
        } else if (chance(70)) {
            int from = pick(towns);
            printf("route %d %d\n", from, pick(towns));
        } else if (chance(60)) {
            long long limit = between(0, longest);
            limit *= between(1, 5);
            printf("within %d %lld\n", pick(towns), limit);
        } else {
            puts("regions");
        }
    }
}

int main(int argc, char **argv)
{
    if (argc != 3 || (towns = atoi(argv[2])) < 1 || towns > 10000) {
        fputs("usage: generate SEED SIZE, with SIZE from 1 to 10000\n", stderr);
        return 2;
    }
    state = strtoull(argv[1], NULL, 10) * 0x9e3779b97f4a7c15u;
    int stress = towns >= 1200 && chance(8);
    if (stress)
        towns *= 10;
    else if (towns < 6 && chance(5))
        towns = 1;
    pick_lengths();
    one_way = !stress && chance(35) ? between(5, 60) : 0;
    loops = chance(4) ? 10 : 0;
    twins = chance(5) ? 25 : 0;
    mistakes = chance(5) ? 25 : 0;
    write_map(stress ? TREE : pick_shape());
    write_queries(stress ? 40 : between(1, 8));
    return 0;
}
