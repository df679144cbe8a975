#include "formats/row_order.h"

#include "algebra/parallel.h"

enum { SHORT_ROW = 64 };

typedef struct row {
  int32_t *columns;
  double *values;
} row;

static void put(row r, size_t k, int32_t column, double value) {
  r.columns[k] = column;
  r.values[k] = value;
}

static void insertion_sort(row r, size_t count) {
  for (size_t next = 1; next < count; next++) {
    int32_t column = r.columns[next];
    double value = r.values[next];
    size_t k = next;
    for (; k > 0 && r.columns[k - 1] > column; k--)
      put(r, k, r.columns[k - 1], r.values[k - 1]);
    put(r, k, column, value);
  }
}

// Lets an entry sink from the hole at k to its place in a heap of `count`.
static void sink(row r, size_t count, size_t k, int32_t column, double value) {
  for (size_t child = 2 * k + 1; child < count; k = child, child = 2 * k + 1) {
    child += child + 1 < count && r.columns[child + 1] > r.columns[child];
    if (r.columns[child] <= column)
      break;
    put(r, k, r.columns[child], r.values[child]);
  }
  put(r, k, column, value);
}

static void heap_sort(row r, size_t count) {
  for (size_t k = count / 2; k-- > 0;)
    sink(r, count, k, r.columns[k], r.values[k]);
  while (count-- > 1) {
    int32_t column = r.columns[count];
    double value = r.values[count];
    put(r, count, r.columns[0], r.values[0]);
    sink(r, count, 0, column, value);
  }
}

static void sort(row r, size_t count) {
  size_t sorted = 1;
  while (sorted < count && r.columns[sorted - 1] <= r.columns[sorted])
    sorted++;
  if (sorted >= count)
    return;
  if (count <= SHORT_ROW)
    insertion_sort(r, count);
  else
    heap_sort(r, count);
}

static void sort_share(void *job, size_t part, size_t parts) {
  const ms_matrix *M = job;
  ms_range own = ms_share(M->rows, part, parts);
  for (size_t i = own.first; i < own.end; i++) {
    size_t start = M->row_start[i];
    sort((row){M->columns + start, M->values + start}, M->row_start[i + 1] - start);
  }
}

void ms_sort_rows(const ms_runtime *runtime, ms_matrix *M) {
  ms_parallel(runtime, ms_parts(runtime, ms_stored_count(M)), sort_share, M);
}

void ms_order_rows(ms_matrix *M) {
  size_t kept = 0;
  for (size_t i = 0; i < M->rows; i++) {
    size_t start = M->row_start[i], end = M->row_start[i + 1];
    sort((row){M->columns + start, M->values + start}, end - start);
    M->row_start[i] = kept;
    for (size_t k = start; k < end; k++) {
      if (k > start && M->columns[k] == M->columns[kept - 1])
        M->values[kept - 1] += M->values[k];
      else
        put((row){M->columns, M->values}, kept++, M->columns[k], M->values[k]);
    }
  }
  M->row_start[M->rows] = kept;
}
