/* A model-written second solution, which shares no code with the canonical one.
 * A submission defines FAULT as one of the names below and includes this file. */
#include <stdio.h>
#include <stdlib.h>

enum fault {
    NONE,
    DISTANCE_WRAPS,
    ZERO_LENGTH_IS_NO_ROAD,
    TIE_IGNORES_ROAD_COUNT,
    TIE_KEEPS_FIRST_FOUND,
    PATH_BUFFER_TOO_SMALL,
    NEIGHBOURS_CAPPED,
    HEAP_SKIPS_LAST_CHILD,
    WITHIN_EXCLUDES_LIMIT,
    REGIONS_USE_CLOSED_ROADS,
    CLOSES_ONE_DIRECTION,
    ACCEPTS_TOWN_ZERO,
    QUADRATIC_SEARCH
};
#define HAS(fault) (FAULT == (fault))

struct link {
    int other, id, length;
    int leaves, arrives; /* whether it can be driven from, and to, the town that lists it */
};

struct town {
    struct link *links;
    int degree, seen, hops, next;
    long long distance; /* -1 until reached */
};

struct waiting {
    long long key;
    int town;
};

static struct town *map;
static struct waiting *queue;
static int n, m, queued, *start_of;
static char *shut;

static void attach(int town, struct link link)
{
    struct town *t = &map[town];
    if (HAS(NEIGHBOURS_CAPPED) && t->degree == 100)
        return;
    t->links = realloc(t->links, (t->degree + 1) * sizeof link);
    t->links[t->degree++] = link;
}

static void swap(int i, int j)
{
    struct waiting kept = queue[i];
    queue[i] = queue[j];
    queue[j] = kept;
}

static void enqueue(int town)
{
    int i = queued++;
    /* Distance, then hops, as one number that fits for maps of up to 90,000 towns. */
    queue[i].key = map[town].distance * (n + 1) + map[town].hops;
    queue[i].town = town;
    for (; i > 0 && queue[i].key < queue[(i - 1) / 2].key; i = (i - 1) / 2)
        swap(i, (i - 1) / 2);
}

static int dequeue(void)
{
    int i = 0, least = 0;
    swap(0, --queued);
    do {
        int end = HAS(HEAP_SKIPS_LAST_CHILD) ? queued - 1 : queued;
        i = least;
        if (2 * i + 1 < queued && queue[2 * i + 1].key < queue[least].key)
            least = 2 * i + 1;
        if (2 * i + 2 < end && queue[2 * i + 2].key < queue[least].key)
            least = 2 * i + 2;
        swap(i, least);
    } while (least != i);
    return queue[queued].town;
}

/* The nearest town not yet seen, or -1. */
static int nearest(void)
{
    int found = -1;
    if (HAS(QUADRATIC_SEARCH)) {
        for (int v = 1; v <= n; v++) {
            if (map[v].seen || map[v].distance < 0)
                continue;
            if (found < 0 || map[v].distance < map[found].distance ||
                (map[v].distance == map[found].distance && map[v].hops < map[found].hops))
                found = v;
        }
        return found;
    }
    while (queued > 0 && found < 0) {
        int v = dequeue();
        if (!map[v].seen)
            found = v;
    }
    return found;
}

static void relax(int u, struct link link)
{
    struct town *t = &map[link.other];
    long long distance = map[u].distance + link.length;
    int hops = map[u].hops + 1;
    if (HAS(DISTANCE_WRAPS))
        distance = (unsigned)distance;
    if (t->seen || (t->distance >= 0 && distance > t->distance))
        return;
    if (distance == t->distance) {
        int lower = u < t->next && !HAS(TIE_KEEPS_FIRST_FOUND);
        if (!(hops == t->hops || HAS(TIE_IGNORES_ROAD_COUNT) ? lower : hops < t->hops))
            return;
    }
    t->distance = distance;
    t->hops = hops;
    t->next = u;
    enqueue(link.other);
}

static void dijkstra(int origin, int outwards)
{
    for (int v = 0; v <= n; v++) {
        map[v].distance = v == origin ? 0 : -1;
        map[v].seen = map[v].hops = 0;
    }
    queued = 0;
    enqueue(origin);
    for (int u; (u = nearest()) >= 0;) {
        map[u].seen = 1;
        for (int i = 0; i < map[u].degree; i++) {
            struct link link = map[u].links[i];
            int blocked = shut[link.id] && !(HAS(CLOSES_ONE_DIRECTION) && start_of[link.id] == u);
            if (HAS(ZERO_LENGTH_IS_NO_ROAD) && link.length == 0)
                continue;
            if (!blocked && (outwards ? link.leaves : link.arrives))
                relax(u, link);
        }
    }
}

static void print_route(int a, int b)
{
    int printed = 0;
    dijkstra(b, 0);
    if (map[a].distance < 0) {
        printf("no route\n");
        return;
    }
    printf("%lld: %d", map[a].distance, a);
    while (a != b && !(HAS(PATH_BUFFER_TOO_SMALL) && ++printed == 256))
        printf(" %d", a = map[a].next);
    printf("\n");
}

static void print_within(int a, long long limit)
{
    int total = 0, far = a;
    dijkstra(a, 1);
    for (int v = n; v >= 1; v--) {
        long long d = map[v].distance;
        if (d < 0 || d > limit || (HAS(WITHIN_EXCLUDES_LIMIT) && d == limit && v != a))
            continue;
        total++;
        if (d > map[far].distance || (d == map[far].distance && v < far))
            far = v;
    }
    printf("%d towns, farthest %d at %lld\n", total, far, map[far].distance);
}

static int flood(int origin)
{
    int reached = 1;
    queue[0].town = origin;
    map[origin].seen = 1;
    for (int done = 0; done < reached; done++) {
        struct town *t = &map[queue[done].town];
        for (int i = 0; i < t->degree; i++) {
            int v = t->links[i].other;
            if (!map[v].seen && (!shut[t->links[i].id] || HAS(REGIONS_USE_CLOSED_ROADS))) {
                map[v].seen = 1;
                queue[reached++].town = v;
            }
        }
    }
    return reached;
}

static void print_regions(void)
{
    int total = 0, most = 0;
    for (int v = 1; v <= n; v++)
        map[v].seen = 0;
    for (int v = 1; v <= n; v++) {
        int reached = map[v].seen ? 0 : flood(v);
        total += reached > 0;
        most = reached > most ? reached : most;
    }
    printf("%d regions, largest %d\n", total, most);
}

static void toggle(long long id, int closing)
{
    static const char *const replies[2][2] = {{"already open", "closed"},
                                              {"opened", "already closed"}};
    if (id <= 0 || id > m) {
        printf("no such road\n");
        return;
    }
    printf("%s\n", replies[(int)shut[id]][closing]);
    shut[id] = (char)closing;
}

static int missing(long long town)
{
    return town < (HAS(ACCEPTS_TOWN_ZERO) ? 0 : 1) || town > n;
}

int main(void)
{
    char word[10];
    long long a, b;
    int u, v, length, ways;
    if (scanf("%d %d", &n, &m) != 2)
        return 1;
    map = calloc(n + 1, sizeof *map);
    queue = calloc(n + 2 * m + 1, sizeof *queue);
    start_of = calloc(m + 1, sizeof *start_of);
    shut = calloc(m + 1, 1);
    for (int id = 1; id <= m && scanf("%d %d %d %d", &u, &v, &length, &ways) == 4; id++) {
        start_of[id] = u;
        attach(u, (struct link){v, id, length, 1, ways == 2});
        attach(v, (struct link){u, id, length, ways == 2, 1});
    }
    while (scanf("%9s", word) == 1) {
        if (word[0] == 'r' && word[1] == 'e')
            print_regions();
        else if (scanf("%lld", &a) != 1)
            break;
        else if (word[0] == 'c' || word[0] == 'o')
            toggle(a, word[0] == 'c');
        else if (scanf("%lld", &b) != 1)
            break;
        else if (missing(a) || (word[0] == 'r' && missing(b)))
            printf("no such town\n");
        else if (word[0] == 'r')
            print_route((int)a, (int)b);
        else
            print_within((int)a, b);
    }
    for (v = 1; v <= n; v++)
        free(map[v].links);
    free(map);
    free(queue);
    free(start_of);
    free(shut);
    return 0;
}
