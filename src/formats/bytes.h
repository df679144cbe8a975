// Unsigned integers of up to eight bytes as files hold them, whatever this machine's byte order.
#ifndef MS_FORMATS_BYTES_H
#define MS_FORMATS_BYTES_H

#include "formats/output.h"

static inline uint64_t ms_unpack(const unsigned char *bytes, size_t size, bool big_endian) {
  uint64_t value = 0;
  for (size_t k = 0; k < size; k++)
    value = value << 8 | bytes[big_endian ? k : size - 1 - k];
  return value;
}

static inline void ms_put_packed(ms_output *output, uint64_t value, size_t size, bool big_endian) {
  unsigned char bytes[sizeof value];
  for (size_t k = 0; k < size; k++)
    bytes[big_endian ? size - 1 - k : k] = (unsigned char)(value >> 8 * k);
  ms_put_bytes(output, bytes, size);
}

#endif
