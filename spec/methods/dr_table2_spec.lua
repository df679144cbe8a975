local ms = require("monosplit")

local INERTIAS = { 0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.33 }
local PUBLISHED = {
  { { 1, 1, 1 }, { 45, 45, 45, 45, 45, 44, 44, 44 } },
  { { 100, 100, 10 }, { 3497, 3497, 3496, 3496, 3496, 3496, 3496, 3496 } },
  { { -100, 20, 1000 }, { 23005, 23005, 23004, 23004, 23004, 23004, 23004, 23004 } },
}

local function built_in(d)
  return ms.op.affine(ms.matrix({ { d[1], 0, 0 }, { 0, d[2], 0 }, { 0, 0, d[3] } }))
end

local function in_lua(d)
  return ms.operator({
    resolvent = function(x, step, out)
      for i = 1, 3 do
        out[i] = x[i] / (1 + step * d[i])
      end
    end,
  })
end

describe("Table 2 of Shehu, Dong, Liu and Yao", function()
  for name, diagonal in pairs({ ["built-in"] = built_in, Lua = in_lua }) do
    it("comes out exactly with " .. name .. " operators", function()
      local problem = ms.inclusion({ A = diagonal({ 8, 5, 10 }), B = diagonal({ 7, 6, 4 }) })
      for _, row in ipairs(PUBLISHED) do
        local counts = {}
        for i, inertia in ipairs(INERTIAS) do
          local result = ms.solve(problem, {
            method = "anchored_douglas_rachford",
            x0 = row[1],
            step = 0.2,
            relaxation = 0.5,
            inertia = inertia,
            anchor_weight = ms.schedule.power(1 / 25, 1),
            stop = { distance = 0.005, to = 0 },
          })
          assert.equal("stopped", result.status)
          assert.same({}, result.warnings)
          counts[i] = result.iterations
        end
        assert.same(row[2], counts)
      end
    end)
  end
end)
