/* The products by name: a hash table with chaining. */
#ifndef CATALOG_H
#define CATALOG_H

#include "product.h"

Product *catalog_find(const char *name);
void catalog_insert(Product *product);
/* Takes a product out of the catalog without freeing it. */
void catalog_detach(Product *product);
/* Every product, in an array that ends with NULL and that the caller frees.
 * `order`, unless NULL, sorts it as for qsort. */
Product **catalog_all(int (*order)(const void *, const void *));
void catalog_free(void);

#endif
