// ms.solve, and ms.solver with its methods.
#include "binding/solver.h"

#include "binding/interrupt.h"
#include "binding/module.h"
#include "binding/stepping.h"

typedef enum action { RUN, STEP, LOOK } action;

typedef struct request {
  ms_context *ctx;
  ms_solver *solver;
  action action;
  uint64_t count;
} request;

static int serve(lua_State *L) {
  const request *asked = lua_touserdata(L, 1);
  if (asked->action == RUN)
    ms_solver_run(asked->ctx, asked->solver);
  else if (asked->action == STEP)
    ms_solver_step(asked->ctx, asked->solver, asked->count);
  else
    ms_solver_look(asked->ctx, asked->solver);
  if (asked->action != STEP)
    ms_push_result(asked->ctx, asked->solver);
  return asked->action != STEP;
}

// Pushes the result, or nil after STEP. An error from a callback is raised again as the same
// value, once the solver is free and the host has its signal handler back.
static void drive(ms_context *ctx, ms_solver *solver, action action, uint64_t count) {
  lua_State *L = ms_lua(ctx);
  if (solver->busy)
    ms_fail(ctx, "this solver is already running; a callback cannot use its own solver");
  request asked = {ctx, solver, action, count};
  luaL_checkstack(L, 2, NULL);
  lua_pushcfunction(L, serve);
  lua_pushlightuserdata(L, &asked);
  ms_stepping *outer = ms_swap_stepping(L, NULL); // a solve within a step is one of its own
  solver->busy = true;
  ms_interrupts_begin(ctx);
  int outcome = lua_pcall(L, 1, 1, 0);
  ms_interrupts_end();
  solver->busy = false;
  ms_swap_stepping(L, outer);
  if (outcome == LUA_OK && action == RUN)
    ms_watch_finish(solver);
  ms_watch_abandon(solver);
  if (outcome != LUA_OK)
    lua_error(L);
}

static int solve(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "ms.solve", 2);
  double start = ms_now();
  ms_solver *solver = ms_read_solver(&ctx);
  solver->tally.time = ms_now() - start;
  drive(&ctx, solver, RUN, 0);
  return 1;
}

static int new_solver(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "ms.solver", 2);
  return ms_return(&ctx, ms_read_solver(&ctx));
}

static int run(lua_State *L) {
  ms_context ctx;
  bool has_argument = !lua_isnoneornil(L, 2);
  ms_enter(&ctx, L, "solver:run", 1);
  ms_solver *solver = ms_arg_object(&ctx, 1, "self", MS_SOLVER);
  if (has_argument)
    ms_fail(&ctx, "takes no arguments; give the options to ms.solver");
  drive(&ctx, solver, RUN, 0);
  return 1;
}

static int step(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "solver:step", 2);
  ms_solver *solver = ms_arg_object(&ctx, 1, "self", MS_SOLVER);
  lua_Integer count = lua_isnil(L, 2) ? 1 : ms_arg_integer(&ctx, 2, "n", 0, LUA_MAXINTEGER);
  drive(&ctx, solver, STEP, (uint64_t)count);
  lua_pushvalue(L, 1);
  return 1;
}

static int result(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "solver:result", 1);
  drive(&ctx, ms_arg_object(&ctx, 1, "self", MS_SOLVER), LOOK, 0);
  return 1;
}

static int to_string(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "tostring", 1);
  const ms_run *state = ((ms_solver *)ms_arg_object(&ctx, 1, "self", MS_SOLVER))->run;
  lua_pushfstring(L, "solver %s on %s after %I updates", state->method->name,
                  ms_space_label(state->space).text, (lua_Integer)state->k - 1);
  return 1;
}

void ms_open_solver(lua_State *L) {
  static const luaL_Reg metamethods[] = {{"__tostring", to_string}, {NULL, NULL}};
  static const luaL_Reg methods[] = {
      {"run", run}, {"step", step}, {"result", result}, {NULL, NULL}};
  static const luaL_Reg functions[] = {{"solve", solve}, {"solver", new_solver}, {NULL, NULL}};
  ms_define_kind(L, MS_SOLVER, metamethods, methods);
  ms_define_state(L);
  ms_load_result_classes(L);
  luaL_setfuncs(L, functions, 0);
}
