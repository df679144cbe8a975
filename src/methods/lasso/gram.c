// Gram matrices, summed over panels of rows so that no column need be held whole.
#include <math.h>
#include <string.h>

#include "algebra/cross.h"
#include "algebra/parallel.h"
#include "algebra/scratch.h"
#include "methods/lasso/block.h"

enum { PANEL_ENTRIES = 1 << 14, PANEL_ROWS = 96, MIRROR_TILE = 32 };

typedef struct panel {
  const ms_block *block;
  const ms_products *products;
  double *values;
  size_t top, height, stride;
} panel;

static size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

static void gather_rows(void *shared, size_t part, size_t parts) {
  const panel *p = shared;
  const ms_matrix *M = p->block->M;
  const int32_t *members = p->products->columns;
  for (size_t i = p->height * part / parts; i < p->height * (part + 1) / parts; i++) {
    const double *row = M->values + (p->top + i) * M->cols;
    const double *ahead = p->top + i + 1 < M->rows ? row + M->cols : row;
    double *out = p->values + i * p->stride;
    for (size_t slot = 0, size = p->products->count; slot < size; slot++) {
      __builtin_prefetch(ahead + members[slot], 0, 2);
      out[slot] = row[members[slot]];
    }
  }
}

static void transpose_columns(void *shared, size_t part, size_t parts) {
  const panel *p = shared;
  const ms_block *block = p->block;
  ms_range positions = ms_share(p->products->count, part, parts);
  for (size_t k = positions.first; k < positions.end; k++) {
    int32_t j = p->products->columns[k];
    const double *column = j < 0 ? NULL : block->values + (size_t)block->slots[j] * block->stride;
    for (size_t i = 0; i < p->height; i++)
      p->values[i * p->stride + k] = column ? column[p->top + i] : 0;
  }
}

// In place this is safe, since no entry moves to a later address.
static void keep_products(ms_context *ctx, ms_block *block, const int32_t *old_slots, size_t kept) {
  const double *old = block->values;
  size_t old_stride = block->stride;
  ms_reserve outgrown = {0};
  if (kept == 0 || block->size > block->stride) {
    block->stride = ms_odd_stride(smaller(block->size + block->size / 4, block->M->cols));
    if (kept > 0) {
      outgrown = block->value_memory;
      block->value_memory = (ms_reserve){0};
    }
    block->values = ms_reserve_room(ctx, block->owner, &block->value_memory,
                                    block->stride * block->stride, sizeof(double));
  }
  for (size_t i = 0; i < kept; i++)
    for (size_t j = 0; j < kept; j++)
      block->values[i * block->stride + j] = old[(size_t)old_slots[i] * old_stride + old_slots[j]];
  ms_free(ctx, block->owner, outgrown.data);
}

void ms_block_products(ms_context *ctx, const ms_block *block, ms_products products) {
  size_t count = products.count, first = products.first;
  size_t rows = block->M->rows, stride = ms_odd_stride(count);
  size_t height = smaller(PANEL_ROWS * (1 + PANEL_ENTRIES / PANEL_ROWS / stride), rows);
  ms_vector *memory = ms_borrow_doubles(ctx, height * stride);
  panel p = {block, &products, memory->data, .stride = stride};
  for (size_t i = 0; i < count; i++)
    memset(products.out + i * products.stride + first, 0, (count - first) * sizeof(double));
  for (; p.top < rows && !ms_halted(ctx); p.top += height) {
    p.height = smaller(height, rows - p.top);
    ms_parallel(ctx->runtime, ms_parts(ctx->runtime, 4 * p.height * count),
                block->is_gram ? gather_rows : transpose_columns, &p);
    ms_cross product = {products.out + first,
                        p.values,
                        p.values + first,
                        products.stride,
                        stride,
                        .rows = count,
                        .cols = count - first,
                        .depth = p.height,
                        .diagonal = first,
                        .factor = 1};
    ms_add_cross(ctx->runtime, &product);
  }
  ms_give_back(ctx, memory);
}

static void mirror(ms_block *block, size_t kept) {
  double *G = block->values;
  for (size_t top = kept; top < block->size; top += MIRROR_TILE) {
    size_t end = smaller(top + MIRROR_TILE, block->size);
    for (size_t j = 0; j < end; j++)
      for (size_t i = j < top ? top : j + 1; i < end; i++)
        G[i * block->stride + j] = G[j * block->stride + i];
  }
}

void ms_fill_gram(ms_context *ctx, ms_block *block, const int32_t *old_slots, size_t kept) {
  keep_products(ctx, block, old_slots, kept);
  if (kept < block->size)
    ms_block_products(
        ctx, block, (ms_products){block->members, block->size, kept, block->values, block->stride});
  if (ctx->halt != MS_RUNNING)
    return;
  mirror(block, kept);
  for (size_t slot = kept; slot < block->size; slot++)
    block->norms[block->members[slot]] = sqrt(block->values[slot * (block->stride + 1)]);
}
