local expect = require("spec.support.expect")
local ms = require("monosplit")

local p_laplacian = ms.problems.p_laplacian
local SQUARE, TURN = { { 0, 1 }, { 0, 1 } }, 2 * math.pi

local function solve(definition, options)
  local problem = p_laplacian(definition)
  local grid = problem.grid
  local result = ms.solve(problem, options or { tol = 1e-9 })
  assert.equal("converged", result.status)
  return result.x, grid
end

local function derivative(f, at)
  return (f(at + 1e-4) - f(at - 1e-4)) / 2e-4
end

-- Takes f and β from u = profile(x, y)·swing(t) by differences, on [0,1] or [0,1]×[0,2].
local function manufactured_error(p, is_flat, cells, steps, swing)
  local epsilon, r, a = 0.7, 1.4, 0.5
  local function exact(x, y, t)
    return (math.exp(x) + y * (x + y) / 4) * swing(t)
  end
  local integral = is_flat and math.exp(1) - 1 or 2 * (math.exp(1) - 1) + 11 / 12
  local function C(x, _, t)
    return 0.2 + x * math.sin(TURN * t) / 10
  end
  local function flux(x, y, t)
    local ux, uy = (math.exp(x) + y / 4) * swing(t), is_flat and 0 or (x + 2 * y) / 4 * swing(t)
    local factor = (C(x, y, t) + ux ^ 2 + uy ^ 2) ^ (p / 2 - 1)
    return factor * ux, factor * uy
  end
  local function f(x, y, t)
    local u, rate = exact(x, y, t), derivative(swing, t)
    local divergence = derivative(function(s) return (flux(s, y, t)) end, x)
      + derivative(function(s) return select(2, flux(x, s, t)) end, y)
    return (u / swing(t) + a * integral) * rate - divergence + epsilon * u ^ (r - 1) + u
  end
  local function beta(v, x, y, t)
    -- A corner weighs its sides by their lengths: the cells are twice as high as wide.
    local nx, ny = x == 0 and -2 or x // 1 * 2, is_flat and 0 or y == 0 and -1 or y // 2
    local along_x, along_y = flux(x, y, t)
    local outward = along_x * nx + along_y * ny
    return v ^ 3 - exact(x, y, t) ^ 3 - outward / (math.abs(nx) + math.abs(ny))
  end
  local function placed(h)
    return is_flat and function(x, t) return h(x, 0, t) end or h
  end
  local u, grid = solve({
    p = p, C = placed(C), epsilon = epsilon, r = r, a = a, f = placed(f),
    beta = is_flat and function(v, x, t) return beta(v, x, 0, t) end or beta,
    domain = is_flat and { 0, 1 } or { { 0, 1 }, { 0, 2 } }, cells = cells, steps = steps,
  }, { method = "halpern_forward_backward", step = 1, anchor_weight = 0, tol = 1e-8 })
  return (u - grid:vector(placed(exact))):norm()
end

local function wave(t)
  return 1 + math.sin(TURN * t) / 2
end

local function steady()
  return 1
end

local function expect_second_order(coarse, fine)
  expect.close(2, math.log(coarse / fine, 2), 0.1)
end

describe("ms.problems.p_laplacian", function()
  for _, p in ipairs({ 1.8, 3 }) do
    describe("with p = " .. p, function()
      it("gives u = c for f = c", function()
        for _, domain in ipairs({ { -1, 2 }, SQUARE }) do
          local u = solve({ p = p, a = 1, f = 2.5, domain = domain, cells = 6, steps = 4 })
          expect.close({ 2.5, 2.5 }, { u:min(), u:max() }, 1e-8)
        end
      end)

      it("has order 2 in space", function()
        expect_second_order(manufactured_error(p, true, 8, 2, steady),
          manufactured_error(p, true, 16, 2, steady))
        expect_second_order(manufactured_error(p, false, 8, 1, steady),
          manufactured_error(p, false, 16, 1, steady))
      end)

      it("has order 2 in time", function()
        expect_second_order(manufactured_error(p, true, 64, 16, wave),
          manufactured_error(p, true, 64, 32, wave))
      end)

      it("has order 2 on a rectangle, refined in space and time", function()
        expect_second_order(manufactured_error(p, false, 4, 12, wave),
          manufactured_error(p, false, 8, 24, wave))
      end)
    end)
  end

  it("works in the space of exponent max(p, p′), with the trapezoid rule", function()
    for p, q in pairs({ [1.5] = 3, [2] = 2, [4] = 4 }) do
      local domain = { { 0, 2 }, { 1, 4 } }
      local grid = p_laplacian({ p = p, domain = domain, period = 5, cells = 3 }).grid
      expect.close(30 ^ (1 / q), grid:vector(1):norm())
    end
  end)

  -- With f = ±1 and g = 0 the flux is ∓(x − ½), which integrates in closed form.
  it("meets Dirichlet's and Signorini's conditions where C = 0", function()
    local function clamp(v) return math.max(v, 0) end
    for _, p in ipairs({ 1.3, 4 }) do
      local q = p / (p - 1)
      for _, beta in ipairs({ ms.op.box(0, 0), ms.op.nonnegative(), { resolvent = clamp } }) do
        local u, grid = solve({ p = p, g = 0, f = -1, beta = beta, cells = 200, steps = 1 })
        assert.equal(0, u[1])
        expect.close(1, grid:at(u, 0.5, 0) / (-0.5 ^ q / q), 1e-3)
      end
    end
  end)

  it("leaves Signorini's obstacle when f lifts it", function()
    local u = solve({ p = 1.5, f = 1, beta = ms.op.nonnegative(), cells = 8, steps = 4 })
    expect.close({ 1, 1 }, { u:min(), u:max() }, 1e-8)
  end)

  -- u = 1 − k·cosh(x − ½) sticks at 0 with a flux of tanh ½, or slips with the flux w.
  it("sticks or slips under friction", function()
    for w, edge in pairs({ [1] = 0, [0.1] = 1 - 0.1 * (math.exp(1) + 1) / (math.exp(1) - 1) }) do
      expect.close(edge, solve({ f = 1, beta = ms.op.l1(w), cells = 100, steps = 1 })[1], 1e-4)
    end
  end)

  it("gives g the point, the value and the gradient", function()
    local problem = p_laplacian({
      g = function(x, y, u, ux, uy) return x + 2 * y + 3 * u + 4 * ux + 5 * uy end,
      f = function(_, _, t) return t end, domain = SQUARE, cells = { 3, 4 }, steps = 2,
    })
    local grid = problem.grid
    expect.close(grid:vector(function(x, y, t)
      return x + 2 * y + 3 * (x * x + x * y) + 4 * (2 * x + y) + 5 * x - t
    end), problem.A(grid:vector(function(x, y) return x * x + x * y end)))
  end)

  it("solves with a nonlinear g", function()
    local function g(_, u) return u + math.atan(u) end
    local u = solve({ p = 3, g = g, cocoercivity = 0.5, f = 1 + math.pi / 4, cells = 4, steps = 2 })
    expect.close({ 1, 1 }, { u:min(), u:max() }, 1e-7)
  end)

  it("does not hand the place to a function of Lua's library", function()
    local function with(beta) return (solve({ f = 1, beta = beta, cells = 4, steps = 2 })) end
    expect.close(with(function(u) return math.atan(u) end), with(math.atan))
  end)

  it("interpolates, periodically in time", function()
    local grid = p_laplacian({ domain = { { 0, 1 }, { 1, 3 } }, cells = { 2, 3 }, steps = 4 }).grid
    local u = grid:vector(function(x, y, t) return x * y + t end)
    expect.close(0.3 * 3 + 0.6, grid:at(u, 0.3, 3, -1.4))
    expect.close(1.2 + 0.375, grid:at(u, 1, 1.2, 0.875))
    expect.error("y must be a number from 1 to 3, got 0", grid.at, grid, u, 0, 0, 0)
    assert.equal("grid of 3 × 4 nodes at 4 times in a period of 1", tostring(grid))
  end)

  it("names what is wrong with a definition", function()
    for message, definition in pairs({
      ["unknown field 'epsilom'; did you mean 'epsilon'?"] = { epsilom = 1 },
      ["p must be a finite number above 1, got 1"] = { p = 1 },
      ["a must be"] = { a = -1 },
      ["C(0.25, 0.0) must be a nonnegative number, got -1"] = {
        C = function() return -1 end, cells = 2,
      },
      ["f(0.0, 0.0) must be a finite number, got nil"] = { f = function() end },
      ["g must be a nonnegative number or a function, got -1"] = { g = -1 },
      ["domain must be { x0, x1 }"] = { domain = { 1, 0 } },
      ["cells must be an integer of at least 2, got 2.5"] = { cells = 2.5 },
      ["unknowns, but the limit"] = { cells = 1e6, domain = SQUARE },
      ["beta must act on each entry alone"] = { beta = ms.op.ball(1) },
      ["has not been called"] = { beta = ms.op.nonnegative },
      ["the boundary has size 64"] = { beta = ms.op.l1({ 1, 2 }) },
    }) do
      expect.error(message, p_laplacian, definition)
    end
  end)
end)

describe("the resolvent of the p-Laplacian", function()
  -- If u = J(x) at one step, then (x − u)/step is in Bu, and so gives u at any other step.
  it("obeys the resolvent identity on rough data, at short and long steps", function()
    local betas = { ms.op.zero(), ms.op.nonnegative(), ms.op.l1(0.5), function(u) return u ^ 3 end }
    for _, p in ipairs({ 1.2, 5 }) do
      for i, beta in ipairs(betas) do
        local problem = p_laplacian({
          p = p, epsilon = i % 2, r = 1.3, a = 2, beta = beta,
          domain = SQUARE, cells = 3, steps = 4,
        })
        local grid = problem.grid
        local x = grid:vector(ms.random(i):normal(#grid.space))
        local u = problem.B:resolvent(x, 0.1)
        for _, step in ipairs({ 1e-8, 1e4 }) do
          expect.close(u, problem.B:resolvent(u + step / 0.1 * (x - u), step), 1e-6)
        end
      end
    end
  end)

  it("keeps the mean when nothing absorbs, however long the step", function()
    local problem = p_laplacian({ p = 1.5, cells = 8, steps = 4 })
    local grid = problem.grid
    local u = problem.B:resolvent(grid:vector(function(x) return x end), 1e20)
    expect.close({ 0.5, 0.5 }, { u:min(), u:max() }, 1e-10)
  end)

  it("averages over a very short period", function()
    local function resolve(steps, f)
      local problem = p_laplacian({ p = 3, a = 1, period = 1e-7, cells = 100, steps = steps })
      local grid = problem.grid
      return problem.B:resolvent(grid:vector(f), 1):view(1, 101):totable()
    end
    expect.close(resolve(1, function(x) return x end),
      resolve(4, function(x, t) return x + math.sin(TURN * t / 1e-7) end), 1e-6)
  end)

  it("reports a failure, and works again afterwards", function()
    local jump = 5
    local problem = p_laplacian({
      beta = function(u) return u > 0 and jump or -jump end, cells = 4, steps = 1,
    })
    local grid = problem.grid
    expect.error("did not converge", problem.B.resolvent, problem.B, grid:vector(1), 1)
    jump = 0
    expect.close(grid:vector(1), problem.B:resolvent(grid:vector(1), 1))
  end)
end)
