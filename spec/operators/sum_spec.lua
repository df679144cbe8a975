local ms = require("monosplit")
local expect = require("spec.support.expect")
local operators = require("spec.support.operators")

local op = ms.op

describe("A + B", function()
  it("has the right resolvent whatever its terms offer", function()
    local smooth, x = op.affine({ { 2, 0 }, { 0, 5 } }, { -1, 1 }), { 4, -0.1 }
    for _, step in ipairs({ 1e-3, 1, 1e3 }) do
      local first = (4 + step - 0.5 * step) / (1 + 2 * step)
      local second = (-0.1 - step + 0.5 * step) / (1 + 5 * step)
      local forms = { smooth, operators.apply_only(smooth), operators.resolvent_only(smooth) }
      for _, A in ipairs(forms) do
        expect.close({ first, second }, (A + op.l1(0.5)):resolvent(x, step), 1e-9)
        expect.close({ first, second }, (op.l1(0.5) + A):resolvent(x, step), 1e-9)
      end
    end
  end)

  it("projects onto an intersection", function()
    local lens = op.ball(1) + op.halfspace({ -1, 0 }, -0.6)
    expect.close({ 0.6, 0.8 }, lens:resolvent({ 0, 5 }), 1e-9)
  end)

  it("adds values and evaluations", function()
    assert.equal(12, (op.l1(1) + op.l2(1)):value({ 3, -4 }))
    expect.close({ 7, 10 }, (op.affine(2) + function(x) return x + 1 end)({ 2, 3 }))
  end)

  it("reports an empty intersection, and terms that do not fit", function()
    local empty = op.ball(1) + op.box(2, 3)
    expect.error("did not converge", empty.resolvent, empty, { 5 })
    expect.error("has size 3, but must have size 2", function()
      return op.l1({ 1, 1 }) + op.l1({ 1, 1, 1 })
    end)
  end)
end)
