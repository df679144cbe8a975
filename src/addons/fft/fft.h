// Linear maps on FFTW. The functions are the core's means, not part of the public interface.
#ifndef MS_ADDONS_FFT_H
#define MS_ADDONS_FFT_H

#include <fftw3.h>

#include "monosplit.h"

// Plans that are timed differ from run to run, and so would the rounding errors.
#define MS_FFT_PLANNING FFTW_ESTIMATE

// (kernel, its rows, its columns, rows, cols): periodic convolution with a centred kernel.
int ms_fft_circular(lua_State *L);
// (rows, cols): the orthonormal DCT-II.
int ms_fft_dct(lua_State *L);

typedef struct ms_fft_shape {
  size_t rows, cols;
} ms_fft_shape;

// Two arguments, from `index` on, whose product fits in an int.
ms_fft_shape ms_fft_check_shape(lua_State *L, int index);

// The first member of a map's state.
typedef struct ms_fft_plans {
  fftw_plan forward, backward;
} ms_fft_plans;

// Pushes a map from images of this shape to the same, and returns its state.
void *ms_fft_new_map(lua_State *L, const monosplit_map_class *definition, ms_fft_shape shape);
// Raises an error unless there are both, and otherwise returns 1.
int ms_fft_return(lua_State *L, const ms_fft_plans *plans);
void ms_fft_destroy(void *plans);

#endif
