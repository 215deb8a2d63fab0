/* A product and its stock. */
#ifndef PRODUCT_H
#define PRODUCT_H

#include <stddef.h>

/* The units that expire on one day. A product keeps its batches earliest first. */
typedef struct Batch {
    long long units, day;
    struct Batch *next;
} Batch;

typedef struct Product {
    char *name;
    long long cents, stock, sold;
    Batch *batches;
    struct Product *next; /* in the catalog's bucket */
} Product;

/* Zeroed memory. Ends the program when there is none. */
void *allocate(size_t bytes);

Product *product_new(const char *name, long long cents);
void product_free(Product *product);
void product_set_name(Product *product, const char *name);
void product_receive(Product *product, long long units, long long day);
/* Takes units that are in stock, and returns their price in cents. */
long long product_sell(Product *product, long long units);
/* Discards what expired before `today`, and returns how many units that was. */
long long product_expire(Product *product, long long today);
void product_print(const Product *product);

#endif
