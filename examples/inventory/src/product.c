#include "product.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *allocate(size_t bytes)
{
    void *memory = calloc(1, bytes);
    if (memory == NULL)
        abort();
    return memory;
}

Product *product_new(const char *name, long long cents)
{
    Product *product = allocate(sizeof *product);
    product_set_name(product, name);
    product->cents = cents;
    return product;
}

static long long drop_first_batch(Product *product)
{
    Batch *batch = product->batches;
    long long units = batch->units;
    product->batches = batch->next;
    product->stock -= units;
    free(batch);
    return units;
}

void product_free(Product *product)
{
    while (product->batches != NULL)
        drop_first_batch(product);
    free(product->name);
    free(product);
}

void product_set_name(Product *product, const char *name)
{
    free(product->name);
    product->name = strcpy(allocate(strlen(name) + 1), name);
}

void product_receive(Product *product, long long units, long long day)
{
    Batch **place = &product->batches;
    while (*place != NULL && (*place)->day < day)
        place = &(*place)->next;
    if (*place == NULL || (*place)->day != day) {
        Batch *batch = allocate(sizeof *batch);
        batch->day = day;
        batch->next = *place;
        *place = batch;
    }
    (*place)->units += units;
    product->stock += units;
}

long long product_sell(Product *product, long long units)
{
    long long left = units, total = units * product->cents;
    while (left > 0 && product->batches->units <= left)
        left -= drop_first_batch(product);
    if (left > 0) {
        product->batches->units -= left;
        product->stock -= left;
    }
    product->sold += units;
    return units >= 100 ? (total * 9 + 5) / 10 : total;
}

long long product_expire(Product *product, long long today)
{
    long long discarded = 0;
    while (product->batches != NULL && product->batches->day < today)
        discarded += drop_first_batch(product);
    return discarded;
}

void product_print(const Product *product)
{
    printf("%s %lld.%02lld %lld", product->name, product->cents / 100, product->cents % 100,
           product->stock);
    for (const Batch *batch = product->batches; batch != NULL; batch = batch->next)
        printf(" %lld@%lld", batch->units, batch->day);
    putchar('\n');
}
