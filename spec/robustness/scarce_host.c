// Runs a Lua script whose allocations can be refused, through the global table `memory`.
//
// Lua answers a refusal by collecting all garbage and asking again. So one refusal tests that
// whatever is in use is anchored, and two in a row are an error.
#include <lauxlib.h>
#include <lualib.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct ledger {
  size_t used, cap;
  lua_Integer requests, first_refused, refusals;
} ledger;

static int refuses(ledger *book, size_t growth) {
  book->requests++;
  if (book->used + growth > book->cap)
    return 1;
  return book->requests >= book->first_refused &&
         book->requests - book->first_refused < book->refusals;
}

// New memory holds NaNs and wild pointers, so that reading it before it is written shows.
static void *allocate(void *data, void *block, size_t old_size, size_t size) {
  ledger *book = data;
  size_t held = block ? old_size : 0;
  if (size == 0) {
    free(block);
    book->used -= held;
    return NULL;
  }
  char *moved = size > held && refuses(book, size - held) ? NULL : realloc(block, size);
  if (!moved)
    return NULL;
  if (size > held)
    memset(moved + held, 0xFF, size - held);
  book->used += size - held;
  return moved;
}

static ledger *ledger_of(lua_State *L) {
  void *book;
  lua_getallocf(L, &book);
  return book;
}

// Calls the function on top. Returns the number of its requests, whether it succeeded, and its
// result or error.
static int call_rationed(lua_State *L, ledger *book) {
  book->requests = 0;
  int outcome = lua_pcall(L, 0, 1, 0);
  *book = (ledger){.used = book->used, .cap = SIZE_MAX, .requests = book->requests};
  lua_pushinteger(L, book->requests);
  lua_pushboolean(L, outcome == LUA_OK);
  lua_rotate(L, -3, 2);
  return 3;
}

// memory.refusing(first, count, f)
static int refusing(lua_State *L) {
  ledger *book = ledger_of(L);
  book->first_refused = luaL_checkinteger(L, 1);
  book->refusals = luaL_checkinteger(L, 2);
  return call_rationed(L, book);
}

// memory.capped(bytes, f): f may use that much more than is in use now.
static int capped(lua_State *L) {
  ledger *book = ledger_of(L);
  book->cap = book->used + (size_t)luaL_checkinteger(L, 1);
  return call_rationed(L, book);
}

static int run_script(lua_State *L, int count, char **words) {
  static const luaL_Reg functions[] = {{"refusing", refusing}, {"capped", capped}, {NULL, NULL}};
  luaL_openlibs(L);
  luaL_newlib(L, functions);
  lua_setglobal(L, "memory");
  if (luaL_loadfile(L, words[0]) != LUA_OK)
    return 0;
  for (int i = 1; i < count; i++)
    lua_pushstring(L, words[i]);
  return lua_pcall(L, count - 1, 0, 0) == LUA_OK;
}

int main(int argc, char **argv) {
  ledger book = {.cap = SIZE_MAX};
  lua_State *L = argc > 1 ? lua_newstate(allocate, &book) : NULL;
  if (!L)
    return EXIT_FAILURE;
  int succeeded = run_script(L, argc - 1, argv + 1);
  if (!succeeded)
    fprintf(stderr, "%s\n", lua_tostring(L, -1));
  lua_close(L);
  if (book.used != 0)
    fprintf(stderr, "%zu bytes were never freed\n", book.used);
  return succeeded && book.used == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
