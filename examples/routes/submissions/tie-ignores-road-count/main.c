/* Breaks ties by town number without first preferring fewer roads. */
#define FAULT TIE_IGNORES_ROAD_COUNT
#include "attempt.h"
