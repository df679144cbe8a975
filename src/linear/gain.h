// How much a map stretches most vectors, where its norm says how much it stretches the worst.
#ifndef MS_LINEAR_GAIN_H
#define MS_LINEAR_GAIN_H

#include "linear/map.h"

// ‖Tx‖/‖x‖ for a fixed random x, or 1 if that is 0 or not finite.
double ms_typical_gain(ms_context *ctx, ms_map *T);

#endif
