// Periodic convolution, as a product with the kernel's spectrum.
#include <math.h>
#include <string.h>

#include "fft.h"

typedef struct circular {
  ms_fft_plans plans; // from image to work, and back
  ms_fft_shape shape, kernel_shape;
  const monosplit_vector *kernel;
  size_t frequencies; // a real image needs only half of them
  double *image;
  fftw_complex *work, *spectrum; // the spectrum is divided by the size, as the inverse needs
} circular;

// Where a kernel's entry lands once its centre is at 0.
static size_t wrap(size_t entry, size_t extent, size_t period) {
  return (entry + period - extent / 2 % period) % period;
}

static monosplit_error transform_kernel(const monosplit_call *call) {
  const circular *self = call->state;
  ms_fft_shape shape = self->shape, kernel = self->kernel_shape;
  size_t size = shape.rows * shape.cols;
  memset(self->image, 0, size * sizeof *self->image);
  for (size_t a = 0; a < kernel.rows; a++) {
    double *row = self->image + wrap(a, kernel.rows, shape.rows) * shape.cols;
    for (size_t b = 0; b < kernel.cols; b++)
      row[wrap(b, kernel.cols, shape.cols)] += self->kernel->values[a * kernel.cols + b] / size;
  }
  fftw_execute(self->plans.forward);
  memcpy(self->spectrum, self->work, self->frequencies * sizeof *self->work);
  return NULL;
}

// A sign of −1 conjugates the spectrum.
static monosplit_error filter(const monosplit_call *call, double sign, const double *x,
                              double *out) {
  const circular *self = call->state;
  memcpy(self->image, x, call->input->size * sizeof *x);
  fftw_execute(self->plans.forward);
  for (size_t k = 0; k < self->frequencies; k++) {
    double re = self->work[k][0], im = self->work[k][1];
    double gain_re = self->spectrum[k][0], gain_im = sign * self->spectrum[k][1];
    self->work[k][0] = re * gain_re - im * gain_im;
    self->work[k][1] = re * gain_im + im * gain_re;
  }
  fftw_execute(self->plans.backward);
  memcpy(out, self->image, call->output->size * sizeof *out);
  return NULL;
}

static monosplit_error apply(const monosplit_call *call, const double *x, double *out) {
  return filter(call, 1, x, out);
}

static monosplit_error adjoint(const monosplit_call *call, const double *y, double *out) {
  return filter(call, -1, y, out);
}

static double norm(const monosplit_call *call) {
  const circular *self = call->state;
  double largest = 0;
  for (size_t k = 0; k < self->frequencies; k++)
    largest = fmax(largest, hypot(self->spectrum[k][0], self->spectrum[k][1]));
  return largest * call->input->size;
}

static const monosplit_map_class CIRCULAR = {
    .class_size = sizeof CIRCULAR,
    .name = "convolution",
    .flags = MONOSPLIT_PURE,
    .state_size = sizeof(circular),
    .prepare = transform_kernel,
    .destroy = ms_fft_destroy,
    .apply = apply,
    .adjoint = adjoint,
    .norm = norm,
};

int ms_fft_circular(lua_State *L) {
  const monosplit_api *api = monosplit_get_api(L);
  ms_fft_shape kernel_shape = ms_fft_check_shape(L, 2), shape = ms_fft_check_shape(L, 4);
  circular *self = ms_fft_new_map(L, &CIRCULAR, shape);
  self->shape = shape;
  self->kernel_shape = kernel_shape;
  self->kernel = api->hold_vector(L, -1, 1, "the kernel");
  luaL_argcheck(L, self->kernel->size == kernel_shape.rows * kernel_shape.cols, 1, "wrong size");
  self->frequencies = shape.rows * (shape.cols / 2 + 1);
  self->image = api->allocate(L, -1, shape.rows * shape.cols, sizeof *self->image);
  self->work = api->allocate(L, -1, self->frequencies, sizeof *self->work);
  self->spectrum = api->allocate(L, -1, self->frequencies, sizeof *self->spectrum);
  int rows = (int)shape.rows, cols = (int)shape.cols;
  self->plans.forward = fftw_plan_dft_r2c_2d(rows, cols, self->image, self->work, MS_FFT_PLANNING);
  self->plans.backward = fftw_plan_dft_c2r_2d(rows, cols, self->work, self->image, MS_FFT_PLANNING);
  return ms_fft_return(L, &self->plans);
}
