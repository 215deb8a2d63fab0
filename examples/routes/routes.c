/* Shortest routes and regions on a road map. README.md has the statement. */
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNREACHED LLONG_MAX

typedef struct {
    int from, to, length, ways;
    bool closed;
} Road;

/* One direction of a road, in the list of the town that it leaves. */
typedef struct {
    int to, road, next;
} Arc;

typedef struct {
    int *first;
    Arc *arcs;
    int arc_count;
} Graph;

typedef struct {
    long long length;
    int roads;
} Cost;

typedef struct {
    Cost cost;
    int town;
} Entry;

static int town_count, road_count;
static Road *roads;
static Graph forward, backward;
static Cost *best;
static Entry *heap;
static int heap_size;

static void *allocate(int count, size_t size)
{
    void *memory = calloc((size_t)count + 1, size);
    if (memory == NULL) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return memory;
}

static bool cheaper(Cost a, Cost b)
{
    return a.length < b.length || (a.length == b.length && a.roads < b.roads);
}

static void push(Entry entry)
{
    int at = ++heap_size;
    while (at > 1 && cheaper(entry.cost, heap[at / 2].cost)) {
        heap[at] = heap[at / 2];
        at /= 2;
    }
    heap[at] = entry;
}

static Entry pop(void)
{
    Entry top = heap[1], last = heap[heap_size--];
    int at = 1;
    while (2 * at <= heap_size) {
        int child = 2 * at;
        if (child < heap_size && cheaper(heap[child + 1].cost, heap[child].cost))
            child++;
        if (!cheaper(heap[child].cost, last.cost))
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return top;
}

static void add_arc(Graph *graph, int from, int to, int road)
{
    graph->arcs[++graph->arc_count] = (Arc){to, road, graph->first[from]};
    graph->first[from] = graph->arc_count;
}

static void build(Graph *graph, bool reversed)
{
    graph->first = allocate(town_count, sizeof(int));
    graph->arcs = allocate(2 * road_count, sizeof(Arc));
    for (int r = 1; r <= road_count; r++) {
        if (!reversed || roads[r].ways == 2)
            add_arc(graph, roads[r].from, roads[r].to, r);
        if (reversed || roads[r].ways == 2)
            add_arc(graph, roads[r].to, roads[r].from, r);
    }
}

static Cost extend(Cost cost, int road)
{
    return (Cost){cost.length + roads[road].length, cost.roads + 1};
}

/* Dijkstra's algorithm: fills `best` with the cost from `source` to every town. */
static void search(const Graph *graph, int source)
{
    for (int town = 1; town <= town_count; town++)
        best[town] = (Cost){UNREACHED, 0};
    best[source].length = 0;
    push((Entry){best[source], source});
    while (heap_size > 0) {
        Entry entry = pop();
        if (cheaper(best[entry.town], entry.cost))
            continue;
        for (int a = graph->first[entry.town]; a != 0; a = graph->arcs[a].next) {
            Arc arc = graph->arcs[a];
            Cost cost = extend(entry.cost, arc.road);
            if (!roads[arc.road].closed && cheaper(cost, best[arc.to])) {
                best[arc.to] = cost;
                push((Entry){cost, arc.to});
            }
        }
    }
}

/* The lowest neighbour on a best route, once `best` holds the costs to the destination. */
static int next_town(int town)
{
    int lowest = INT_MAX;
    for (int a = forward.first[town]; a != 0; a = forward.arcs[a].next) {
        Arc arc = forward.arcs[a];
        if (roads[arc.road].closed || best[arc.to].length == UNREACHED)
            continue;
        if (!cheaper(best[town], extend(best[arc.to], arc.road)) && arc.to < lowest)
            lowest = arc.to;
    }
    return lowest;
}

static bool check_town(long long town)
{
    if (town >= 1 && town <= town_count)
        return true;
    puts("no such town");
    return false;
}

static void route(int from, int to)
{
    /* Searching from the far end lets the tie-break choose towns in travelling order. */
    search(&backward, to);
    if (best[from].length == UNREACHED) {
        puts("no route");
        return;
    }
    printf("%lld:", best[from].length);
    for (int town = from; town != to; town = next_town(town))
        printf(" %d", town);
    printf(" %d\n", to);
}

static void within(int from, long long limit)
{
    int count = 0, farthest = 0;
    search(&forward, from);
    for (int town = 1; town <= town_count; town++) {
        if (best[town].length > limit)
            continue;
        count++;
        if (farthest == 0 || best[town].length > best[farthest].length)
            farthest = town;
    }
    printf("%d towns, farthest %d at %lld\n", count, farthest, best[farthest].length);
}

static int root(int *parent, int town)
{
    while (parent[town] != town) {
        parent[town] = parent[parent[town]];
        town = parent[town];
    }
    return town;
}

static void regions(void)
{
    int *parent = allocate(town_count, sizeof(int));
    int *size = allocate(town_count, sizeof(int));
    int count = 0, largest = 0;
    for (int town = 1; town <= town_count; town++)
        parent[town] = town;
    for (int r = 1; r <= road_count; r++) {
        if (!roads[r].closed) {
            int a = root(parent, roads[r].from), b = root(parent, roads[r].to);
            parent[a] = b;
        }
    }
    for (int town = 1; town <= town_count; town++) {
        int members = ++size[root(parent, town)];
        if (members == 1)
            count++;
        if (members > largest)
            largest = members;
    }
    printf("%d regions, largest %d\n", count, largest);
    free(parent);
    free(size);
}

static void set_closed(long long road, bool closed)
{
    if (road < 1 || road > road_count) {
        puts("no such road");
    } else if (roads[road].closed == closed) {
        puts(closed ? "already closed" : "already open");
    } else {
        roads[road].closed = closed;
        puts(closed ? "closed" : "opened");
    }
}

static long long read_number(void)
{
    long long number;
    if (scanf("%lld", &number) != 1) {
        fputs("expected a number\n", stderr);
        exit(1);
    }
    return number;
}

static void answer(const char *query)
{
    if (strcmp(query, "route") == 0) {
        long long from = read_number(), to = read_number();
        if (check_town(from) && check_town(to))
            route((int)from, (int)to);
    } else if (strcmp(query, "within") == 0) {
        long long from = read_number(), limit = read_number();
        if (check_town(from))
            within((int)from, limit);
    } else if (strcmp(query, "regions") == 0) {
        regions();
    } else {
        set_closed(read_number(), strcmp(query, "close") == 0);
    }
}

int main(void)
{
    char query[16];
    town_count = (int)read_number();
    road_count = (int)read_number();
    roads = allocate(road_count, sizeof(Road));
    for (int r = 1; r <= road_count; r++) {
        roads[r].from = (int)read_number();
        roads[r].to = (int)read_number();
        roads[r].length = (int)read_number();
        roads[r].ways = (int)read_number();
    }
    build(&forward, false);
    build(&backward, true);
    best = allocate(town_count, sizeof(Cost));
    heap = allocate(2 * road_count + 1, sizeof(Entry));

    while (scanf("%15s", query) == 1)
        answer(query);

    free(forward.first);
    free(forward.arcs);
    free(backward.first);
    free(backward.arcs);
    free(roads);
    free(best);
    free(heap);
    return 0;
}
