local ms = require("monosplit")
local expect = require("spec.support.expect")

local function inclusion(side)
  local H = side.weights and ms.space.weighted(side.weights) or ms.space.euclidean(side.size)
  return ms.inclusion({
    space = H,
    A = side.M and ms.op.affine(ms.linear.matrix(ms.matrix(side.M), H, H), side.q),
    B = ms.op[side.B[1]](table.unpack(side.B, 2)),
  })
end

describe("the reference iterates", function()
  for number, trace in ipairs(require("spec.methods.traces")) do
    it(("%d: %s"):format(number, trace.options.method), function()
      local problem = inclusion(trace)
      trace.options.tol = 0
      for k, iterate in pairs(trace.after) do
        trace.options.max_iter = k
        local result = ms.solve(problem, trace.options)
        assert.equal(k, result.iterations)
        expect.close(iterate, result.iterate, 1e-11)
      end
      local solver = ms.solver(problem, trace.options)
      for _ = 1, 8 do
        solver:step():result()
      end
      expect.close(trace.after[8], solver:result().iterate, 1e-11)
    end)
  end
end)
