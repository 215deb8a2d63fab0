/* A shop's stock, driven by commands. README.md has the statement. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "catalog.h"

#define MAX_WORDS 5 /* one more than any command has */

typedef enum {
    ADD, PRICE, RENAME, REMOVE, RECEIVE, SELL, WAIT, SHOW, LIST, TOP, VALUE, QUIT, UNKNOWN
} Command;

/* Arguments: p is a known product, n a new name, $ a price and # a count or day. */
static const struct {
    const char *name, *arguments;
} SYNTAX[UNKNOWN] = {
    {"add", "n$"},      {"price", "p$"}, {"rename", "pn"}, {"remove", "p"},
    {"receive", "p##"}, {"sell", "p#"},  {"wait", "#"},    {"show", "p"},
    {"list", ""},       {"top", "#"},    {"value", ""},    {"quit", ""},
};

typedef struct {
    Command command;
    Product *product;
    const char *name;
    long long numbers[2];
} Request;

static long long today = 1;

/* These two return -1 for a word that is malformed or out of range. */
static long long parse_count(char *word)
{
    long long count = isdigit((unsigned char)*word) ? strtoll(word, &word, 10) : 0;
    return count >= 1 && count <= 1000000 && *word == '\0' ? count : -1;
}

static long long parse_cents(char *word)
{
    long long whole = isdigit((unsigned char)*word) ? strtoll(word, &word, 10) : -1;
    if (whole < 0 || whole > 100000)
        return -1;
    long long cents = whole * 100;
    if (word[0] == '.' && word[1] != '\0') {
        word++;
        for (int worth = 10; worth > 0 && isdigit((unsigned char)*word); worth /= 10)
            cents += (*word++ - '0') * worth;
    }
    return cents <= 10000000 && *word == '\0' ? cents : -1;
}

static int by_name(const void *a, const void *b)
{
    return strcmp((*(Product *const *)a)->name, (*(Product *const *)b)->name);
}

static int by_sales(const void *a, const void *b)
{
    long long lead = (*(Product *const *)a)->sold - (*(Product *const *)b)->sold;
    return lead == 0 ? by_name(a, b) : lead > 0 ? -1 : 1;
}

/* Fills `request`. Returns the error message, or NULL. */
static const char *understand(char **words, int count, Request *request)
{
    int numbers = 0;
    while (request->command < UNKNOWN && strcmp(words[0], SYNTAX[request->command].name) != 0)
        request->command++;
    if (request->command == UNKNOWN)
        return "unknown command";
    const char *kinds = SYNTAX[request->command].arguments;
    if ((int)strlen(kinds) != count - 1)
        return "wrong number of arguments";
    for (int i = 1; i < count; i++) {
        char kind = kinds[i - 1];
        if (kind == 'n') {
            request->name = words[i];
        } else if (kind != 'p') {
            long long number = kind == '$' ? parse_cents(words[i]) : parse_count(words[i]);
            if (number < 0)
                return "bad number";
            request->numbers[numbers++] = number;
        }
    }
    if (kinds[0] == 'p' && (request->product = catalog_find(words[1])) == NULL)
        return "no such product";
    if (request->name != NULL && catalog_find(request->name) != NULL)
        return "name in use";
    return NULL;
}

/* Runs a command that visits every product. */
static void survey(Command command, long long count)
{
    Product **all = catalog_all(command == LIST ? by_name : command == TOP ? by_sales : NULL);
    long long total = 0;
    today += command == WAIT ? count : 0;
    for (int i = 0; all[i] != NULL; i++) {
        if (command == LIST)
            product_print(all[i]);
        else if (command == WAIT)
            total += product_expire(all[i], today);
        else if (command == VALUE)
            total += all[i]->stock * all[i]->cents;
        else if (i < count && all[i]->sold > 0)
            printf("%s %lld\n", all[i]->name, all[i]->sold);
    }
    if (command == WAIT)
        printf("day %lld, discarded %lld\n", today, total);
    else if (command == VALUE)
        printf("value %lld.%02lld\n", total / 100, total % 100);
    free(all);
}

/* Returns the error message, or NULL. */
static const char *execute(const Request *request)
{
    Product *product = request->product;
    long long number = request->numbers[0], total;
    switch (request->command) {
    case ADD:
        catalog_insert(product_new(request->name, number));
        break;
    case PRICE:
        product->cents = number;
        break;
    case RENAME:
        catalog_detach(product);
        product_set_name(product, request->name);
        catalog_insert(product);
        break;
    case REMOVE:
        if (product->stock > 0)
            return "still in stock";
        catalog_detach(product);
        product_free(product);
        break;
    case RECEIVE:
        if (request->numbers[1] < today)
            return "already expired";
        product_receive(product, number, request->numbers[1]);
        break;
    case SELL:
        if (number > product->stock)
            return "not enough stock";
        total = product_sell(product, number);
        printf("sold %lld %s for %lld.%02lld\n", number, product->name, total / 100, total % 100);
        break;
    case SHOW:
        product_print(product);
        break;
    default:
        survey(request->command, number);
    }
    return NULL;
}

int main(void)
{
    char line[256], *words[MAX_WORDS];
    for (int number = 1; fgets(line, sizeof line, stdin) != NULL; number++) {
        Request request = {0};
        int count = 0;
        while (count < MAX_WORDS && (words[count] = strtok(count ? NULL : line, " \t\n")) != NULL)
            count++;
        if (count == 0 || words[0][0] == '#')
            continue;
        const char *error = understand(words, count, &request);
        if (error == NULL && request.command == QUIT)
            break;
        if (error == NULL)
            error = execute(&request);
        if (error != NULL)
            printf("line %d: %s\n", number, error);
    }
    catalog_free();
    return 0;
}
