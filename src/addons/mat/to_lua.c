// matio's variables as Lua values. Its arrays are stored by columns.
#include "mat.h"

// As for the other formats: a sparse matrix needs memory for each row, even an empty one.
#define MAX_SPARSE_SIDE 100000000

_Noreturn static void damaged(const ms_mat_job *job, const char *name) {
  ms_mat_fail(job, "variable '%s' is damaged", name);
}

_Noreturn static void refuse(const ms_mat_job *job, const char *name, const char *kind) {
  ms_mat_fail(job, "variable '%s' is %s, which is not supported; pick the others with %s", name,
              kind, "{ variables = { ... } }");
}

// SIZE_MAX if it overflows.
static size_t entry_count(const matvar_t *v) {
  size_t count = v->rank > 0 && v->dims;
  for (int k = 0; count > 0 && k < v->rank; k++)
    count = v->dims[k] > SIZE_MAX / count ? SIZE_MAX : count * v->dims[k];
  return count;
}

void ms_mat_check(const ms_mat_job *job, const matvar_t *v, const char *name, size_t room) {
  if (v->isComplex)
    refuse(job, name, "complex");
  if (v->class_type == MAT_C_OBJECT || v->class_type > MAT_C_UINT64 ||
      (v->class_type == MAT_C_EMPTY && entry_count(v) > 0))
    refuse(job, name, "an object, a function or of an unknown class");
  if (entry_count(v) == 0)
    return;
  if (v->rank < 2)
    damaged(job, name);
  if (v->class_type == MAT_C_SPARSE) {
    if (v->dims[0] > MAX_SPARSE_SIDE || v->dims[1] > MAX_SPARSE_SIDE)
      ms_mat_fail(job, "variable '%s' has over %d rows or columns", name, MAX_SPARSE_SIDE);
  } else if (entry_count(v) > room) {
    ms_mat_fail(job, "variable '%s' claims more entries than the file holds", name);
  } else if (entry_count(v) > INT32_MAX) {
    ms_mat_fail(job, "variable '%s' has over %d entries", name, INT32_MAX);
  }
}

static bool is_number_type(enum matio_types type) {
  return (type >= MAT_T_INT8 && type <= MAT_T_SINGLE) || type == MAT_T_DOUBLE ||
         type == MAT_T_INT64 || type == MAT_T_UINT64;
}

static double number_at(enum matio_types type, const void *data, size_t k) {
  switch (type) {
  case MAT_T_DOUBLE:
    return ((const double *)data)[k];
  case MAT_T_SINGLE:
    return ((const float *)data)[k];
  case MAT_T_INT8:
    return ((const int8_t *)data)[k];
  case MAT_T_INT16:
    return ((const int16_t *)data)[k];
  case MAT_T_UINT16:
  case MAT_T_UTF16:
    return ((const uint16_t *)data)[k];
  case MAT_T_INT32:
    return ((const int32_t *)data)[k];
  case MAT_T_UINT32:
    return ((const uint32_t *)data)[k];
  case MAT_T_INT64:
    return (double)((const int64_t *)data)[k];
  case MAT_T_UINT64:
    return (double)((const uint64_t *)data)[k];
  default:
    return ((const uint8_t *)data)[k];
  }
}

static void push_number(lua_State *L, const matvar_t *v) {
  double value = number_at(v->data_type, v->data, 0);
  bool is_wide = v->data_type == MAT_T_INT64 || v->data_type == MAT_T_UINT64;
  if (v->class_type < MAT_C_INT8 || (v->data_type == MAT_T_UINT64 && *(int64_t *)v->data < 0))
    lua_pushnumber(L, value);
  else
    lua_pushinteger(L, is_wide ? *(int64_t *)v->data : (lua_Integer)value);
}

static void fill_page(const matvar_t *v, size_t page, double *out) {
  size_t rows = v->dims[0], cols = v->dims[1];
  for (size_t j = 0, k = page * rows * cols; j < cols; j++)
    for (size_t i = 0; i < rows; i++)
      out[i * cols + j] = number_at(v->data_type, v->data, k++);
}

static void push_dense(const ms_mat_job *job, const matvar_t *v, const char *name) {
  size_t rows = v->dims[0], cols = v->dims[1], count = entry_count(v);
  if (!is_number_type(v->data_type) || v->nbytes / Mat_SizeOf(v->data_type) < count)
    damaged(job, name);
  if (count == 1) {
    push_number(job->L, v);
  } else if (count == rows || count == cols) {
    fill_page(v, 0, job->api->new_vector(job->L, count));
  } else if (count == rows * cols) {
    fill_page(v, 0, job->api->new_dense(job->L, rows, cols));
  } else {
    lua_newtable(job->L);
    for (size_t page = 0; page < count / (rows * cols); page++) {
      fill_page(v, page, job->api->new_dense(job->L, rows, cols));
      lua_rawseti(job->L, -2, (lua_Integer)page + 1);
    }
  }
}

static bool is_sound(const mat_sparse_t *S, size_t rows, size_t cols) {
  if (!S->jc || S->njc != cols + 1 || S->jc[0] != 0)
    return false;
  size_t count = S->jc[cols];
  if (count > 0 && (!S->ir || !S->data || count > S->nir || count > S->ndata))
    return false;
  for (size_t j = 0; j < cols; j++)
    if (S->jc[j] > S->jc[j + 1])
      return false;
  for (size_t k = 0; k < count; k++)
    if (S->ir[k] >= rows)
      return false;
  return true;
}

static void push_sparse(const ms_mat_job *job, const matvar_t *v, const char *name) {
  const mat_sparse_t *S = v->data;
  size_t rows = v->dims[0], cols = v->dims[1];
  if (!is_sound(S, rows, cols) || (S->jc[cols] > 0 && !is_number_type(v->data_type)))
    damaged(job, name);
  size_t count = S->jc[cols];
  int32_t *js = ms_mat_buffer(job, count, sizeof *js);
  double *values = ms_mat_buffer(job, count, sizeof *values);
  for (size_t j = 0; j < cols; j++)
    for (size_t k = S->jc[j]; k < S->jc[j + 1]; k++) {
      js[k] = (int32_t)j;
      values[k] = number_at(v->data_type, S->data, k);
    }
  job->api->new_sparse(job->L, rows, cols, count, (const int32_t *)S->ir, js, values);
}

static void add_utf8_row(luaL_Buffer *text, const matvar_t *v, size_t row) {
  const char *bytes = v->data;
  for (size_t k = 0, characters = 0; k < v->nbytes; k++) {
    characters += (bytes[k] & 0xC0) != 0x80;
    if ((characters - 1) % v->dims[0] == row)
      luaL_addchar(text, bytes[k]);
  }
}

// From Latin-1 or UTF-16, where two surrogates make one character.
static void add_coded_row(luaL_Buffer *text, const matvar_t *v, size_t row) {
  size_t rows = v->dims[0], count = entry_count(v);
  for (size_t k = row; k < count; k += rows) {
    long code = (long)number_at(v->data_type, v->data, k);
    long next = k + rows < count ? (long)number_at(v->data_type, v->data, k + rows) : 0;
    if ((code & 0xFC00) == 0xD800 && (next & 0xFC00) == 0xDC00) {
      code = 0x10000 + ((code & 0x3FF) << 10) + (next & 0x3FF);
      k += rows;
    }
    lua_pushfstring(text->L, "%U", code);
    luaL_addvalue(text);
  }
}

static void push_text_row(const ms_mat_job *job, const matvar_t *v, const char *name, size_t row) {
  bool is_coded =
      v->data_type == MAT_T_UINT8 || v->data_type == MAT_T_UINT16 || v->data_type == MAT_T_UTF16;
  luaL_Buffer text;
  luaL_buffinit(job->L, &text);
  if (v->data_type == MAT_T_UTF8 && v->nbytes >= v->dims[0])
    add_utf8_row(&text, v, row);
  else if (is_coded && v->nbytes / Mat_SizeOf(v->data_type) >= entry_count(v))
    add_coded_row(&text, v, row);
  else
    damaged(job, name);
  luaL_pushresult(&text);
}

static void push_struct(const ms_mat_job *job, const matvar_t *v, const char *name, size_t k,
                        int depth) {
  size_t count = Mat_VarGetNumberOfFields((matvar_t *)v);
  char *const *names = Mat_VarGetStructFieldnames(v);
  lua_newtable(job->L);
  for (size_t f = 0; f < count; f++) {
    if (!v->data || !names || !names[f])
      damaged(job, name);
    const char *place = lua_pushfstring(job->L, "%s.%s", name, names[f]);
    ms_mat_push(job, ((matvar_t **)v->data)[k * count + f], place, depth + 1);
    lua_setfield(job->L, -3, names[f]);
    lua_pop(job->L, 1);
  }
}

// Of the rows of a character array, or the entries of a cell or struct array.
static void push_list(const ms_mat_job *job, const matvar_t *v, const char *name, int depth) {
  size_t count = v->class_type == MAT_C_CHAR ? v->dims[0] : entry_count(v);
  lua_newtable(job->L);
  for (size_t k = 0; k < count; k++) {
    const char *place = lua_pushfstring(job->L, "%s[%I]", name, (lua_Integer)k + 1);
    if (v->class_type == MAT_C_CHAR)
      push_text_row(job, v, name, k);
    else if (v->class_type == MAT_C_STRUCT)
      push_struct(job, v, place, k, depth);
    else
      ms_mat_push(job, ((matvar_t **)v->data)[k], place, depth + 1);
    lua_rawseti(job->L, -3, (lua_Integer)k + 1);
    lua_pop(job->L, 1);
  }
}

void ms_mat_push(const ms_mat_job *job, const matvar_t *v, const char *name, int depth) {
  lua_State *L = job->L;
  int result = lua_gettop(L) + 1;
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  if (depth > MS_MAT_MAX_DEPTH)
    ms_mat_fail(job, "variable '%s' is nested too deeply", name);
  if (!v)
    damaged(job, name);
  ms_mat_check(job, v, name, SIZE_MAX);
  size_t count = entry_count(v);
  if (v->class_type == MAT_C_CHAR && (count == 0 || v->nbytes == 0)) // some blanks have no bytes
    lua_pushliteral(L, "");
  else if (count == 0)
    lua_newtable(L);
  else if (v->class_type == MAT_C_STRUCT && count == 1)
    push_struct(job, v, name, 0, depth);
  else if (!v->data)
    damaged(job, name);
  else if (v->class_type == MAT_C_SPARSE)
    push_sparse(job, v, name);
  else if (v->class_type >= MAT_C_DOUBLE)
    push_dense(job, v, name);
  else if (v->class_type == MAT_C_CHAR && v->dims[0] == 1)
    push_text_row(job, v, name, 0);
  else
    push_list(job, v, name, depth);
  lua_copy(L, -1, result);
  lua_settop(L, result);
}
