/* generate SEED SIZE: writes about SIZE commands.
 * A few of the long inputs are stress tests, with thirty times the commands. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static uint64_t random_bits;
static int products, today = 1, first_name;

/* The habits of this input. Most inputs have few of them. */
static int long_names, short_prices, wholesale, luxury, churn, sloppy, untidy, tight_dates;

/* Xorshift, since rand() differs between systems. Gives 0 to `bound` - 1. */
static int below(int bound)
{
    random_bits ^= random_bits << 13;
    random_bits ^= random_bits >> 7;
    random_bits ^= random_bits << 17;
    return (int)((random_bits >> 16) % (uint64_t)bound);
}

static int one_in(int odds)
{
    return below(odds) == 0;
}

static void put_name(int product)
{
    static const char *const goods[] = {"milk", "eggs", "Brie", "rye",  "figs", "cod",  "kale",
                                        "ham",  "Milk", "tofu", "peas", "buns", "lime"};
    printf(untidy && one_in(4) ? " \t" : " ");
    if (long_names && product % 3 == 0)
        printf("organic-free-range-hand-picked-");
    printf("%s", goods[(first_name + product) % COUNT(goods)]);
    if (product >= COUNT(goods))
        printf("%d", product / COUNT(goods));
}

static void put_price(void)
{
    printf(" %d", luxury && one_in(3) ? below(100000) : below(30));
    if (!short_prices || one_in(2))
        printf(".%02d", below(100));
    else if (one_in(2))
        printf(".%d", below(10));
}

static int units(int usual)
{
    if (luxury && one_in(3))
        return 1 + below(100 * usual);
    if (wholesale && one_in(2))
        return one_in(2) ? 10 * (1 + below(usual)) : 1 + below(12 * usual);
    return 1 + below(usual);
}

static void put_mistake(void)
{
    static const char *const lines[] = {
        "buy milk 3",  "LIST",           "sell milk",       "value now",     "receive cod 1 2 3",
        "wait 0",      "wait -1",        "top 3x",          "wait 1000001",  "add jam 1.234",
        "add jam .5",  "add jam 2.",     "add jam 100000.01", "add jam 100000", "show caviar",
        "add milk 1",  "rename rye rye", "receive eggs 5 1", "sell caviar x", "quit now"};
    printf("%s", lines[below(COUNT(lines))]);
}

/* Starts a command on one of the products added so far. */
static void start(const char *command)
{
    printf("%s", command);
    put_name(below(products));
}

static void put_add(void)
{
    printf("add");
    put_name(products++);
    put_price();
}

static void put_receive(void)
{
    start("receive");
    printf(" %d", units(40));
    printf(" %d", today + (tight_dates ? below(6) : 400 + below(40)));
}

static void put_trade(void)
{
    if (one_in(2)) {
        put_receive();
    } else if (one_in(4)) {
        start("show");
    } else {
        start("sell");
        printf(" %d", units(12));
    }
}

static void put_command(void)
{
    int roll = below(100);
    if (sloppy && one_in(8)) {
        put_mistake();
    } else if (untidy && one_in(8)) {
        printf(one_in(2) ? "  " : "# stocktaking");
    } else if (products == 0 || roll < (churn ? 14 : 6)) {
        put_add();
    } else if (churn && roll < 20) {
        start("remove");
    } else if (churn && roll < 23) {
        start("rename");
        put_name(one_in(5) ? below(products) : products++);
    } else if (roll < 91) {
        put_trade();
    } else if (roll < 94) {
        start("price");
        put_price();
    } else if (roll < 97) {
        int days = 1 + below(3);
        today += days;
        printf("wait %d", days);
    } else if (roll < 99) {
        printf("value");
    } else {
        printf("top %d", 1 + below(5));
    }
}

int main(int argc, char **argv)
{
    int size = argc == 3 ? atoi(argv[2]) : 0;
    if (size < 1 || size > 3000) {
        fputs("usage: generate SEED SIZE, with SIZE from 1 to 3000\n", stderr);
        return 2;
    }
    random_bits = (strtoull(argv[1], NULL, 10) * 2 + 1) * 0xd1342543de82ef95u;
    first_name = below(100);
    int stress = size >= 2000 && one_in(12);
    if (!stress) {
        long_names = one_in(40);
        short_prices = one_in(25);
        wholesale = one_in(10);
        luxury = one_in(30);
        churn = one_in(8);
        sloppy = one_in(12);
        untidy = one_in(20);
        tight_dates = one_in(8);
    }
    for (int i = 0; i < (stress ? 30 * size : size); i++) {
        if (!stress)
            put_command();
        else if (i < 15 * size)
            put_add();
        else if (one_in(30))
            put_trade();
        else
            put_receive();
        putchar('\n');
    }
    printf(!stress && one_in(3) ? "list" : "value");
    if (one_in(5))
        printf(one_in(8) ? "\nquit\nvalue" : "\nquit");
    if (!one_in(40))
        putchar('\n');
    return 0;
}
