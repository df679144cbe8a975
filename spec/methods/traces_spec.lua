-- Iterates after 1, 2 and 8 updates, from an independent NumPy transcription of each method.
-- A side is 0 in Mx + q + Bx on a Euclidean or weighted space. Some split problems here have no
-- solution: these pin the arithmetic only.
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

local function split(trace)
  local source, target = inclusion(trace.source), inclusion(trace.target)
  local map = ms.linear.matrix(trace.map, source.space, target.space)
  return ms.split({ source = source, map = map, target = target })
end

local traces = { table.unpack((require("spec.methods.traces.inclusion"))) }
for _, trace in ipairs((require("spec.methods.traces.split"))) do
  traces[#traces + 1] = trace
end

describe("the reference iterates", function()
  for number, trace in ipairs(traces) do
    it(("%d: %s"):format(number, trace.options.method), function()
      local problem = trace.map and split(trace) or inclusion(trace)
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
