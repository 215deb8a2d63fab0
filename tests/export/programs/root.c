#include "root.h"

#include <math.h>

double root(double square)
{
    return sqrt(square);
}
