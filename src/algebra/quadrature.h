// Quadrature rules on an interval.
#ifndef MS_ALGEBRA_QUADRATURE_H
#define MS_ALGEBRA_QUADRATURE_H

#include <stddef.h>

typedef enum ms_rule { MS_GAUSS, MS_TRAPEZOID } ms_rule;

typedef struct ms_grid {
  double a, b;
  size_t size; // at least 2 for the trapezoid rule
  ms_rule rule;
} ms_grid;

// Fills in the nodes, in increasing order, and their weights, in time proportional to their number.
void ms_quadrature(const ms_grid *grid, double *nodes, double *weights);

#endif
