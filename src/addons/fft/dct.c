// The orthonormal DCT-II, from FFTW's unnormalized REDFT10 and its transpose REDFT01.
#include <math.h>
#include <string.h>

#include "fft.h"

typedef struct dct {
  ms_fft_plans plans; // both in place, on the image
  ms_fft_shape shape;
  double *image;
} dct;

// Along each axis of length n: by 1/√(2n), and the constant term also by `first`.
static void normalize(ms_fft_shape shape, double first, const double *x, double *out) {
  double scale = 0.5 / sqrt((double)(shape.rows * shape.cols));
  for (size_t i = 0; i < shape.rows; i++, x += shape.cols, out += shape.cols) {
    double row_scale = i == 0 ? first * scale : scale;
    for (size_t j = 0; j < shape.cols; j++)
      out[j] = row_scale * x[j];
    out[0] *= first;
  }
}

static monosplit_error apply(const monosplit_call *call, const double *x, double *out) {
  const dct *self = call->state;
  memcpy(self->image, x, call->input->size * sizeof *x);
  fftw_execute(self->plans.forward);
  normalize(self->shape, sqrt(0.5), self->image, out);
  return NULL;
}

// REDFT01 gives the constant term half the weight of the others.
static monosplit_error adjoint(const monosplit_call *call, const double *y, double *out) {
  const dct *self = call->state;
  normalize(self->shape, sqrt(2), y, self->image);
  fftw_execute(self->plans.backward);
  memcpy(out, self->image, call->output->size * sizeof *out);
  return NULL;
}

static double norm(const monosplit_call *call) {
  (void)call;
  return 1;
}

static const monosplit_map_class DCT = {
    .class_size = sizeof DCT,
    .name = "dct",
    .flags = MONOSPLIT_PURE,
    .state_size = sizeof(dct),
    .destroy = ms_fft_destroy,
    .apply = apply,
    .adjoint = adjoint,
    .norm = norm,
};

static fftw_plan plan(const dct *self, fftw_r2r_kind kind) {
  return fftw_plan_r2r_2d((int)self->shape.rows, (int)self->shape.cols, self->image, self->image,
                          kind, kind, MS_FFT_PLANNING);
}

int ms_fft_dct(lua_State *L) {
  ms_fft_shape shape = ms_fft_check_shape(L, 1);
  dct *self = ms_fft_new_map(L, &DCT, shape);
  self->shape = shape;
  self->image = monosplit_get_api(L)->allocate(L, -1, shape.rows * shape.cols, sizeof(double));
  self->plans.forward = plan(self, FFTW_REDFT10);
  self->plans.backward = plan(self, FFTW_REDFT01);
  return ms_fft_return(L, &self->plans);
}
