package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")
local variants = require("lib.split_variants")

local ABOUT = [[
Mebawondu, Sunday, Narain and Maharaj, Example 6.1: integral operators on L2[0,1]
As printed, the source operator is not zero at 0. We add 2t exp(t) / (e sqrt(e^2 - 1)) to it, which
makes 0 the solution. The kernel of T is not given: we take exp(-st).
]] .. variants.ASSUMPTIONS

local function cases_on(nodes)
  local H = ms.space.L2(0, 1, nodes)
  local t, volterra = H:vector(function(s) return s end), ms.linear.volterra(H)
  local t_exp_t = t * t:exp()
  local profile = 2 / (math.exp(1) * math.sqrt(math.exp(2) - 1)) * t_exp_t
  local function hammerstein(x)
    return x + t_exp_t:dot(1 - x:cos()) * profile -- the integral of t exp(t) is 1
  end
  local problem = ms.split({
    source = ms.inclusion({ A = hammerstein, B = ms.op.positive_part(0.5), space = H }),
    map = ms.linear.integral(function(s, r) return math.exp(-s * r) end, H),
    target = ms.inclusion({ A = ms.op.affine(volterra), B = ms.op.positive_part(1) }),
  })
  local function contraction(x)
    return t / 2 * (volterra * x)
  end
  local function case(x0, x1)
    return { problem = problem, contraction = contraction, x0 = x0, x1 = x1 }
  end
  return {
    case(t + 2, 2 * t + 1),
    case((2 * t):exp() + 1, t ^ 3),
    case(t ^ 3 + t ^ 2 + 2, 2 * t + t:cos()),
  }
end

experiment.run(ABOUT, function()
  local cases, rows = cases_on(64), {}
  for i, name in ipairs({ "I", "II", "III" }) do
    rows[i] = variants.row(name, cases[i])
  end
  report.table("On 64 Gauss nodes: updates", variants.header("case"), rows)

  rows = {}
  for i, nodes in ipairs({ 4, 16, 64, 256 }) do
    rows[i] = variants.row(nodes, cases_on(nodes)[1])
  end
  report.table("Finer grids: updates in case I", variants.header("nodes"), rows)
end)
