#include "catalog.h"

#include <stdlib.h>
#include <string.h>

static Product **buckets;
static size_t bucket_count, product_count;

static size_t bucket_of(const char *name)
{
    size_t hash = 0;
    for (size_t i = 0; name[i] != '\0'; i++)
        hash = hash * 31 + (unsigned char)name[i];
    return hash % bucket_count;
}

static void chain(Product *product)
{
    size_t bucket = bucket_of(product->name);
    product->next = buckets[bucket];
    buckets[bucket] = product;
}

static void grow(void)
{
    Product **all = catalog_all(NULL);
    free(buckets);
    bucket_count = 2 * bucket_count + 7;
    buckets = allocate(bucket_count * sizeof *buckets);
    for (size_t i = 0; all[i] != NULL; i++)
        chain(all[i]);
    free(all);
}

Product *catalog_find(const char *name)
{
    Product *product = product_count > 0 ? buckets[bucket_of(name)] : NULL;
    while (product != NULL && strcmp(product->name, name) != 0)
        product = product->next;
    return product;
}

void catalog_insert(Product *product)
{
    if (product_count == bucket_count)
        grow();
    chain(product);
    product_count++;
}

void catalog_detach(Product *product)
{
    Product **place = &buckets[bucket_of(product->name)];
    while (*place != product)
        place = &(*place)->next;
    *place = product->next;
    product_count--;
}

Product **catalog_all(int (*order)(const void *, const void *))
{
    Product **all = allocate((product_count + 1) * sizeof *all);
    size_t count = 0;
    for (size_t bucket = 0; bucket < bucket_count; bucket++)
        for (Product *product = buckets[bucket]; product != NULL; product = product->next)
            all[count++] = product;
    if (order != NULL)
        qsort(all, count, sizeof *all, order);
    return all;
}

void catalog_free(void)
{
    Product **all = catalog_all(NULL);
    for (size_t i = 0; all[i] != NULL; i++)
        product_free(all[i]);
    free(all);
    free(buckets);
}
