--- The values that take the place of a valid one. Each is made afresh, as a call may write to it.
local ms = require("monosplit")

local NAN, INF = 0 / 0, math.huge

local values = {}

--- What a hostile metamethod raises. It is the script's own error, and may come back as it is.
values.RAISED = "raised by a metamethod"

local function raise()
  error(values.RAISED, 0)
end

local function expired_vector()
  local kept
  ms.operator(function(x)
    kept = x
    return x
  end)({ 1, 2 })
  return kept
end

local function cycle()
  local t = {}
  t[1], t[2] = t, t
  return t
end

local SCOPE = setmetatable({
  ms = ms, NAN = NAN, INF = INF, raise = raise, expired_vector = expired_vector, cycle = cycle,
}, { __index = _G })

local function compile(sources)
  local list = {}
  for i, source in ipairs(sources) do
    list[i] = { text = source, make = assert(load("return " .. source, "=value", "t", SCOPE)) }
  end
  return list
end

--- Of no use anywhere, so each must be refused by name.
values.foreign = compile({ "io.stdin", "coroutine.create(print)", "debug.upvalueid(raise, 1)" })

--- Right in some places, and wrong in most.
values.odd = compile({
  "nil", "true", "false", "''", "'2'", "'%s%n\\0\\255'", "('long'):rep(300)",
  "0", "-1", "1", "3", "0.5", "NAN", "INF", "-INF", "1e308", "5e-324",
  "0x7fffffff", "1 << 31", "(1 << 32) + 2", "math.maxinteger", "math.mininteger", "2.0 ^ 63",
  "{}", "{ 1 }", "{ 1, 2, 3 }", "{ NAN, 1 }", "{ INF, -INF }", "{ 1, 'a' }", "{ {} }",
  "{ { 1, 2 }, { 3 } }", "{ [true] = 1, [0.5] = 1, [{}] = 1 }", "cycle()",
  "{ status = 'converged', history = { 1 } }", "{ status = 'converged', result = 1 }",
  "setmetatable({}, { __index = raise, __len = raise, __pairs = raise, __tostring = raise })",
  "setmetatable({ 1, 2 }, { __len = function() return math.maxinteger end, __index = rawlen })",
  "setmetatable({ { 1 } }, { __len = type, __index = function() return { 1 } end })",
  "setmetatable({}, getmetatable(ms.ones(1)))", "setmetatable({}, getmetatable(ms.op.zero()))",
  "setmetatable({}, { __metatable = getmetatable(ms.inclusion({})) })",
  "setmetatable({}, { __save = function() end })",
  "function() end", "function() return 'a' end", "function() return NAN end",
  "function() return { 1, 2, 3 } end",
  "ms.ones(1)", "ms.ones(3)", "ms.vector({ NAN, INF })", "expired_vector()",
  "ms.space.weighted({ 1, 2 }):vector(1)", "ms.space.lp(3, 2):vector(1)",
  "ms.space.euclidean(3)", "ms.space.lp(3, 2)", "ms.space.euclidean(0x7fffffff)",
  "ms.matrix(3, 1)", "ms.matrix({ { NAN, 1 }, { 1, INF } })", "ms.sparse(2, 2)",
  "ms.sparse(2, 0x7fffffff)", "ms.linear.difference(3)", "ms.linear.identity(ms.space.lp(3, 2))",
  "ms.op.zero()", "ms.op.point(ms.ones(3))", "ms.inclusion({})", "ms.random(1)",
  "ms.schedule.power(1e308, -9)", "ms.method({ step = function() end })",
})

return values
