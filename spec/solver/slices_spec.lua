-- Long vectors are updated a slice at a time. An operator written in Lua turns that off.
local ms = require("monosplit")
local expect = require("spec.support.expect")
local operators = require("spec.support.operators")

local op = ms.op
local SIZE = 70001

describe("an update in slices", function()
  local rng = ms.random(1)
  local start, q, weights = rng:normal(SIZE), rng:normal(SIZE), rng:uniform(SIZE)
  local cases = {
    anchored_douglas_rachford = { op.entropy(), op.box(-weights, weights) },
    douglas_rachford = { op.log_barrier(), 2 * op.elastic_net(weights, 1) },
    anchored_forward_backward = { op.affine(2, q), op.l1(weights):translate(q) },
    halpern_forward_backward = { op.huber(0.5), op.constant(q) },
    forward_backward = { op.positive_part(2), op.squared_l2(1) },
  }

  for method, pair in pairs(cases) do
    it("gives the plain update of " .. method, function()
      local function solve(B)
        local options = { method = method, x0 = start, inertia = 0.2, step = 0.3, history = true }
        options.max_iter = 3
        options.forward_error = method == "forward_backward" and function() return q end or nil
        return ms.solve(ms.inclusion({ A = pair[1], B = B }), options)
      end
      local sliced, plain = solve(pair[2]), solve(operators.resolvent_only(pair[2]))
      assert((sliced.iterate - plain.iterate):norm() <= 1e-14 * plain.iterate:norm())
      expect.close(plain.history.step, sliced.history.step)
    end)
  end

  it("counts one evaluation for the whole, and allocates nothing", function()
    local problem = ms.inclusion({ A = op.affine(2, q), B = op.l1(1) })
    local solver = ms.solver(problem, { method = "anchored_douglas_rachford", tol = 0 }):step(2)
    assert.equal(0, expect.allocated(function() solver:step(3) end))
    assert(solver:result().evaluations.resolvent < 20)
  end)
end)
