// Matrix Market: a sparse matrix as coordinates, and a dense one as an array, column by column.
#include "formats/format.h"

static void write_coordinates(ms_output *output, const ms_matrix *M) {
  ms_put_string(output, "%%MatrixMarket matrix coordinate real general\n");
  ms_put_string(output, ms_format("%zu %zu %zu\n", M->rows, M->cols, ms_stored_count(M)).text);
  for (size_t i = 0; i < M->rows; i++) {
    for (size_t k = M->row_start[i]; k < M->row_start[i + 1]; k++) {
      ms_put_number(output, (double)i + 1, '.', ' ');
      ms_put_number(output, (double)M->columns[k] + 1, '.', ' ');
      ms_put_number(output, M->values[k], '.', '\n');
    }
  }
}

static void write_array(ms_output *output, const ms_matrix *M) {
  ms_put_string(output, "%%MatrixMarket matrix array real general\n");
  ms_put_string(output, ms_format("%zu %zu\n", M->rows, M->cols).text);
  for (size_t j = 0; j < M->cols; j++)
    for (size_t i = 0; i < M->rows; i++)
      ms_put_number(output, M->values[i * M->cols + j], '.', '\n');
}

void ms_write_market(const ms_file_format *format, ms_output *output, const ms_contents *contents,
                     const ms_file_options *options) {
  (void)format;
  (void)options;
  if (ms_is_sparse(contents->matrix))
    write_coordinates(output, contents->matrix);
  else
    write_array(output, contents->matrix);
}
