/* A model-written second solution, which shares no code with the canonical one.
 * A submission defines FAULT as one of the names below and includes this file. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum fault {
    NONE,
    NAME_BUFFER_TOO_SMALL,
    ONE_DECIMAL_READ_AS_CENTS,
    SALE_TOTAL_WRAPS,
    DISCOUNT_STARTS_LATE,
    HALF_CENT_ROUNDS_DOWN,
    EXPIRES_A_DAY_EARLY,
    TOP_TIES_BY_AGE,
    RENAME_FORGETS_SALES,
    REMOVE_BREAKS_PROBING,
    COMMENTS_NOT_COUNTED,
    LAST_LINE_DROPPED,
    LINEAR_LOOKUP
};
#define HAS(fault) (FAULT == (fault))

#define TOMBSTONE (-1)

struct lot {
    long long amount, until;
};

struct item {
    char *name; /* NULL once removed */
    long long price, sales;
    struct lot *lots; /* latest first */
    int lot_count;
};

static struct item items[100001]; /* from 1, oldest first */
static int *slots;                /* open addressing: an index into items, 0 or TOMBSTONE */
static int item_count, slot_count, slots_used;
static long long day = 1;

/* The slot that holds `name`, or else the empty one where it would go. */
static int *slot(const char *name)
{
    unsigned at = 0;
    for (const char *c = name; *c; c++)
        at = (at * 33 + (unsigned char)*c) % slot_count;
    while (slots[at] == TOMBSTONE || (slots[at] && strcmp(items[slots[at]].name, name)))
        at = (at + 1) % slot_count;
    return &slots[at];
}

static struct item *lookup(const char *name)
{
    if (HAS(LINEAR_LOOKUP)) {
        for (int i = 1; i <= item_count; i++)
            if (items[i].name && !strcmp(items[i].name, name))
                return &items[i];
        return NULL;
    }
    int index = *slot(name);
    return index ? &items[index] : NULL;
}

static void rehash(void)
{
    free(slots);
    slot_count = 4 * slots_used + 11;
    slots = calloc(slot_count, sizeof *slots);
    for (int i = 1; i <= item_count; i++)
        if (items[i].name)
            *slot(items[i].name) = i;
}

static void enter(struct item *item, const char *name)
{
    if (2 * ++slots_used > slot_count)
        rehash();
    *slot(name) = (int)(item - items);
    item->name = malloc(strlen(name) + 1);
    strcpy(item->name, name);
}

static void leave(struct item *item)
{
    *slot(item->name) = HAS(REMOVE_BREAKS_PROBING) ? 0 : TOMBSTONE;
    free(item->name);
    item->name = NULL;
}

static long long held(const struct item *item)
{
    long long sum = 0;
    for (int i = 0; i < item->lot_count; i++)
        sum += item->lots[i].amount;
    return sum;
}

static long long to_count(const char *text)
{
    double value = text[strspn(text, "0123456789")] ? 0 : atof(text);
    return value < 1 || value > 1e6 ? -1 : (long long)value;
}

static long long to_price(const char *text)
{
    size_t whole = strspn(text, "0123456789");
    size_t decimals = text[whole] == '.' ? strspn(text + whole + 1, "0123456789") : 0;
    if (!whole || decimals > 2 || text[whole + (decimals ? decimals + 1 : 0)] || atof(text) > 1e5)
        return -1;
    if (HAS(ONE_DECIMAL_READ_AS_CENTS) && decimals)
        return atoll(text) * 100 + atoll(text + whole + 1);
    return (long long)(atof(text) * 100 + 0.5);
}

static void show(const struct item *item)
{
    printf("%s %.2f %lld", item->name, item->price / 100.0, held(item));
    for (int i = item->lot_count - 1; i >= 0; i--)
        printf(" %lld@%lld", item->lots[i].amount, item->lots[i].until);
    printf("\n");
}

static void receive(struct item *item, long long amount, long long until)
{
    int i = 0;
    while (i < item->lot_count && item->lots[i].until > until)
        i++;
    if (i < item->lot_count && item->lots[i].until == until) {
        item->lots[i].amount += amount;
        return;
    }
    item->lots = realloc(item->lots, (item->lot_count + 1) * sizeof *item->lots);
    memmove(item->lots + i + 1, item->lots + i, (item->lot_count++ - i) * sizeof *item->lots);
    item->lots[i] = (struct lot){amount, until};
}

static void sell(struct item *item, long long amount)
{
    long long bill = amount * item->price;
    if (HAS(SALE_TOTAL_WRAPS))
        bill = (unsigned)bill;
    if (amount > (HAS(DISCOUNT_STARTS_LATE) ? 100 : 99))
        bill -= (bill + (HAS(HALF_CENT_ROUNDS_DOWN) ? 5 : 4)) / 10;
    printf("sold %lld %s for %.2f\n", amount, item->name, bill / 100.0);
    item->sales += amount;
    while (amount > 0) {
        struct lot *lot = &item->lots[item->lot_count - 1];
        long long taken = amount < lot->amount ? amount : lot->amount;
        amount -= taken;
        if ((lot->amount -= taken) == 0)
            item->lot_count--;
    }
}

static void pass_days(long long days)
{
    long long lost = 0;
    day += days;
    for (struct item *item = items + 1; item <= items + item_count; item++)
        while (item->lot_count &&
               item->lots[item->lot_count - 1].until < day + HAS(EXPIRES_A_DAY_EARLY))
            lost += item->lots[--item->lot_count].amount;
    printf("day %lld, discarded %lld\n", day, lost);
}

static int ranking; /* whether `compare` looks at sales first */

static int compare(const void *left, const void *right)
{
    const struct item *a = &items[*(const int *)left], *b = &items[*(const int *)right];
    if (ranking && a->sales != b->sales)
        return a->sales < b->sales ? 1 : -1;
    if (ranking && HAS(TOP_TIES_BY_AGE))
        return (int)(a - b);
    return strcmp(a->name, b->name);
}

/* Prints the `best` sellers, or with 0 every item. */
static void report(long long best)
{
    static int order[100000];
    int count = 0;
    ranking = best > 0;
    for (int i = 1; i <= item_count; i++)
        if (items[i].name && (!ranking || items[i].sales))
            order[count++] = i;
    qsort(order, count, sizeof *order, compare);
    for (int i = 0; i < count; i++) {
        if (!ranking)
            show(&items[order[i]]);
        else if (i < best)
            printf("%s %lld\n", items[order[i]].name, items[order[i]].sales);
    }
}

static void appraise(void)
{
    long long sum = 0;
    for (int i = 1; i <= item_count; i++)
        sum += held(&items[i]) * items[i].price;
    printf("value %lld.%02d\n", sum / 100, (int)(sum % 100));
}

static char word[5][201];

static int is(const char *command)
{
    return !strcmp(word[0], command);
}

static int words_needed(void)
{
    if (is("list") || is("value") || is("quit"))
        return 1;
    if (is("remove") || is("show") || is("wait") || is("top"))
        return 2;
    if (is("add") || is("price") || is("rename") || is("sell"))
        return 3;
    return is("receive") ? 4 : 0;
}

static const char *change(struct item *item, long long x, long long y)
{
    if (is("price")) {
        item->price = x;
    } else if (is("show")) {
        show(item);
    } else if (is("rename")) {
        if (lookup(word[2]))
            return "name in use";
        leave(item);
        enter(item, word[2]);
        if (HAS(RENAME_FORGETS_SALES))
            item->sales = 0;
    } else if (is("remove")) {
        if (item->lot_count)
            return "still in stock";
        leave(item);
    } else if (is("receive")) {
        if (y < day)
            return "already expired";
        receive(item, x, y);
    } else {
        if (held(item) < x)
            return "not enough stock";
        sell(item, x);
    }
    return NULL;
}

static const char *obey(int words)
{
    long long x = 0, y = 0;
    if (words != words_needed())
        return words_needed() ? "wrong number of arguments" : "unknown command";
    if (is("add") || is("price"))
        x = to_price(word[2]);
    else if (is("sell") || is("receive"))
        x = to_count(word[2]);
    else if (is("wait") || is("top"))
        x = to_count(word[1]);
    if (is("receive"))
        y = to_count(word[3]);
    if (x < 0 || y < 0)
        return "bad number";
    if (HAS(NAME_BUFFER_TOO_SMALL))
        word[1][31] = word[2][31] = '\0';

    if (is("wait")) {
        pass_days(x);
    } else if (is("list") || is("top")) {
        report(x);
    } else if (is("value")) {
        appraise();
    } else {
        struct item *item = lookup(word[1]);
        if (!is("add"))
            return item ? change(item, x, y) : "no such product";
        if (item)
            return "name in use";
        enter(&items[++item_count], word[1]);
        items[item_count].price = x;
    }
    return NULL;
}

int main(void)
{
    char text[202];
    int line = 0;
    rehash();
    while (fgets(text, sizeof text, stdin) && !(HAS(LAST_LINE_DROPPED) && feof(stdin))) {
        int words = sscanf(text, "%s %s %s %s %s", word[0], word[1], word[2], word[3], word[4]);
        line++;
        if (words < 1 || word[0][0] == '#') {
            line -= HAS(COMMENTS_NOT_COUNTED);
            continue;
        }
        if (is("quit") && words == 1)
            break;
        const char *problem = obey(words);
        if (problem)
            printf("line %d: %s\n", line, problem);
    }
    for (int i = 1; i <= item_count; i++) {
        free(items[i].name);
        free(items[i].lots);
    }
    free(slots);
    return 0;
}
