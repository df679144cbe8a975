---@meta _
-- Methods written in Lua.

--- A value for the option `method`.
---@class monosplit.Method
---@field name string What results and comparisons call it.

--- What the functions of a method are given.
---@class monosplit.MethodState
---@field x monosplit.Vector A copy of the iterate.
---@field previous monosplit.Vector A copy of the iterate before it.
---@field k integer The number of the update to come, from 1.
---@field A monosplit.Operator The problem's A; of a split problem, the source's.
---@field B monosplit.Operator The problem's B; of a split problem, the source's.
---@field C monosplit.Operator Only if the problem has a C.
---@field L monosplit.Map Only if the problem has a C.
---@field source monosplit.Problem Only for a split problem: what x solves.
---@field map monosplit.Map Only for a split problem: its map.
---@field target monosplit.Problem Only for a split problem: what map·x solves.
---@field problem monosplit.Problem The whole problem.
---@field space monosplit.Space The space of x.
---@field [string] any The parameters' values, and whatever the method keeps.

--- Returns the next iterate, or fills `out`.
---@alias monosplit.StepFunction fun(state: monosplit.MethodState, out: monosplit.Vector): monosplit.VectorLike?

--- Returns the estimate, and with a C its dual.
---@alias monosplit.SolutionFunction fun(state: monosplit.MethodState): monosplit.VectorLike, monosplit.VectorLike?

--- A method written in Lua.
---@class monosplit.MethodDefinition
---@field step monosplit.StepFunction One update.
---@field name? string What results and comparisons call it.
---@field parameters? table<string, any> Its own options, with their defaults.
---@field init? fun(state: monosplit.MethodState) # Runs at the start, and after the data change.
---@field solution? monosplit.SolutionFunction Where the solution is, if it is not the iterate.

---@class monosplit
local ms = {}

--- A method that runs in the same loop as the built-in ones.
---@param definition monosplit.MethodDefinition
---@return monosplit.Method
function ms.method(definition) end
