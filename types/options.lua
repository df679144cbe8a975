---@meta _
-- The options of a solve.

--- A built-in method.
---@alias monosplit.MethodName
---| "auto"
---| "anchored_douglas_rachford"
---| "anchored_forward_backward"
---| "halpern_forward_backward"
---| "viscosity_tseng"
---| "viscosity_split"
---| "split_equilibrium"
---| "proximal_point"
---| "forward_backward"
---| "douglas_rachford"
---| "tseng"
---| "moudafi_split"
---| "relaxed_inertial_split"
---| "shrinking_projection"
---| "fista"
---| "forward_reflected_backward"
---| "davis_yin"
---| "restarted_halpern"
---| "golden_ratio"
---| "extragradient"
---| "primal_dual"
---| "admm"
---| "working_set"
---| "complementarity"
---| "tv_denoising"
---| "quadratic_program"

--- A sequence that is evaluated in C. `schedule(k)` is its term k.
---@class monosplit.Schedule
---@operator call(integer): number

--- A constant, a schedule or a function of k.
---@alias monosplit.Sequence number|monosplit.Schedule|fun(k: integer): number

--- The constructors of schedules.
---@class monosplit.schedule
local schedule = {}

--- The sequence c/(k + shift)ᵖ.
---@param c number
---@param p number
---@param shift? number
---@return monosplit.Schedule
function schedule.power(c, p, shift) end

--- A paper's stopping rule, which gives the status "stopped".
---@class monosplit.Stop
---@field step? number Stops once an update moves the iterate by at most this.
---@field distance? number Stops once the iterate is this near to `to`.
---@field to? monosplit.Operand The point that distances are measured to.

--- What a callback sees. Each field is computed when it is read.
---@class monosplit.CallbackState
---@field k integer The number of the update just made.
---@field iterate monosplit.Vector A copy of the iterate.
---@field previous monosplit.Vector A copy of the iterate before it.
---@field x monosplit.Vector A copy of the estimate of the solution.
---@field residual number The residual at `x`.

--- A split method's parameters for one side.
---@class monosplit.SideOptions
---@field step? monosplit.Sequence The side's step, or the first that a line search tries.
---@field relaxation? monosplit.Sequence The weight of the side's new point.
---@field safety? number The constant of the rule that adapts the step.
---@field backtrack? number The factor by which a line search shortens the step.

--- Those from `step` on are parameters, which only some methods take.
---@class monosplit.Options
---@field method? monosplit.MethodName|monosplit.Method By default "auto".
---@field x0? monosplit.Operand The starting point; by default 0.
---@field x1? monosplit.Operand The second starting point; by default `x0`.
---@field tol? number The bound on the residual; by default 1e-6. 0 turns the test off.
---@field max_iter? number The most updates; `math.huge` for no limit.
---@field time_limit? number The most seconds.
---@field nearest? monosplit.Operand Asks for the solution nearest to this point.
---@field stop? monosplit.Stop A paper's stopping rule.
---@field callback? fun(state: monosplit.CallbackState): boolean? # Runs after each update; true stops.
---@field accelerate? "anderson"|"none"|false Accelerates a method that has no anchor.
---@field history? boolean Records each update.
---@field verbose? boolean Reports progress on standard error.
---@field step? monosplit.Sequence The step of the resolvents and of the forward steps.
---@field dual_step? number The step of the dual iterate.
---@field coupling_step? monosplit.Sequence The step along the pull of a split problem's target.
---@field coupling? monosplit.Sequence The factor in the adaptive rule for that step.
---@field inertia? monosplit.Sequence The weight of the last move.
---@field inertia_budget? monosplit.Sequence The most that inertia may move the iterate.
---@field relaxation? monosplit.Sequence The weight of the new point.
---@field averaging? monosplit.Sequence The weight in the method's averaging step.
---@field anchor? monosplit.Operand|monosplit.OperatorLike The point or contraction that pulls the iterate.
---@field anchor_weight? monosplit.Sequence The weight of the anchor.
---@field shrink? boolean Whether the iterate is also pulled towards 0.
---@field safety? number The constant of the rule that adapts the step.
---@field ratio? number The averaging ratio of the golden ratio method.
---@field restart? boolean Whether the method restarts when it stops gaining.
---@field forward_error? fun(k: integer): monosplit.Operand # An error added to A's value.
---@field backward_error? fun(k: integer): monosplit.Operand # An error added to the resolvent.
---@field source? monosplit.SideOptions The parameters for a split problem's source.
---@field target? monosplit.SideOptions The parameters for a split problem's target.
---@field [string] any The parameters of a method written in Lua.
