#include <math.h>

#include "algebra/kernels.h"
#include "algebra/vector.h"

void ms_scale(ms_vector *out, double a, const ms_vector *x) {
  for (size_t i = 0; i < out->size; i++)
    out->data[i] = a * x->data[i];
}
void ms_combine2(ms_vector *out, double a, const ms_vector *x, double b, const ms_vector *y) {
  for (size_t i = 0; i < out->size; i++)
    out->data[i] = a * x->data[i] + b * y->data[i];
}
void ms_combine3(ms_vector *out, double a, const ms_vector *x, double b, const ms_vector *y,
                 double c, const ms_vector *z) {
  for (size_t i = 0; i < out->size; i++)
    out->data[i] = a * x->data[i] + b * y->data[i] + c * z->data[i];
}
void ms_combine4(ms_vector *out, double a, const ms_vector *x, double b, const ms_vector *y,
                 double c, const ms_vector *z, double d, const ms_vector *w) {
  for (size_t i = 0; i < out->size; i++)
    out->data[i] = a * x->data[i] + b * y->data[i] + c * z->data[i] + d * w->data[i];
}
void ms_clamp(ms_vector *out, const ms_vector *x, double lo, double hi) {
  for (size_t i = 0; i < out->size; i++)
    out->data[i] = x->data[i] < lo ? lo : x->data[i] > hi ? hi : x->data[i];
}
void ms_soft_threshold(ms_vector *out, const ms_vector *x, double t) {
  for (size_t i = 0; i < out->size; i++)
    out->data[i] = x->data[i] - (x->data[i] < -t ? -t : x->data[i] > t ? t : x->data[i]);
}
double ms_dot(const ms_vector *x, const ms_vector *y) {
  double sum = 0;
  for (size_t i = 0; i < x->size; i++)
    sum += ms_weight(x->space, i) * x->data[i] * y->data[i];
  return sum;
}
double ms_distance(const ms_vector *x, const ms_vector *y) {
  long double sum = 0;
  for (size_t i = 0; i < x->size; i++) {
    long double d = x->data[i] - (y ? y->data[i] : 0);
    sum += ms_weight(x->space, i) * d * d;
  }
  return (double)sqrtl(sum);
}
double ms_norm(const ms_vector *x) {
  return ms_distance(x, NULL);
}
bool ms_is_finite(const ms_vector *x) {
  for (size_t i = 0; i < x->size; i++)
    if (!isfinite(x->data[i]))
      return false;
  return true;
}
