local ms = require("monosplit")
local expect = require("spec.support.expect")

local op = ms.op
local H = ms.space.weighted({ 4, 1 })

describe("the basic operators", function()
  it("zero and constant", function()
    expect.close({ 0, 0 }, op.zero()({ 1, 2 }))
    expect.close({ 1, 2 }, op.zero():resolvent({ 1, 2 }, 9))
    expect.close({ -1, 6 }, op.constant({ 1, -2 }):resolvent({ 1, 2 }, 2))
    expect.close(0, op.constant({ 1, -2 }):value(H:vector({ 1, 2 })))
  end)

  it("l1, with weights from 0 to infinity", function()
    expect.close({ 2, 0, -1 }, op.l1(2):resolvent({ 3, 0.5, -2 }, 0.5))
    local A = op.l1({ 0, 1, math.huge })
    expect.close({ 3, -2.5, 0 }, A:resolvent({ 3, -3, 3 }, 0.5))
    expect.close(2, A:value({ 5, -2, 0 }))
    expect.close({ 0 }, op.l1(math.huge):resolvent({ 3 }, 1))
    expect.close(6, op.l1(1):value(H:vector({ 1, -2 })))
  end)

  it("l2, in the norm of the space", function()
    expect.close({ 2.4, 3.2 }, op.l2(2):resolvent({ 3, 4 }, 0.5))
    expect.close({ 0, 0 }, op.l2(1):resolvent({ 0, 0 }, 1))
    expect.close({ 2.7, 7.2 }, op.l2(1):resolvent(H:vector({ 3, 8 }), 1))
  end)

  it("the sets project, and accept their own projections", function()
    expect.close({ 0, 1, 5 }, op.box({ 0, -1, -math.huge }, { 1, 1, 9 }):resolvent({ -2, 3, 5 }))
    expect.close({ 0, 3 }, op.nonnegative():resolvent({ -2, 3 }))
    expect.close({ 2.2, 2.6 }, op.ball(2, 1):resolvent({ 4, 5 }))
    expect.close({ 1, 1 }, op.halfspace({ 1, 1 }, 5):resolvent(H:vector({ 2, 2 })))
    local sets = { op.ball(1), op.ball(1e-3, 1e3), op.halfspace({ 1, 2, 3 }, -0.1), op.box(2, 3) }
    for _, set in ipairs(sets) do
      for _, x in ipairs({ { 1, 1, 1 }, { 1e9, 2e9, 3e9 } }) do
        assert.equal(math.huge, set:value(x))
        assert.equal(0, set:value(set:resolvent(x)))
      end
    end
  end)

  it("see later writes to their data, and check them again", function()
    local hi = ms.vector({ 1, 1 })
    local box = op.box(0, hi)
    hi[2] = 4
    expect.close({ 1, 4 }, box:resolvent({ 9, 9 }))
    hi:view(2, 2):fill(-1)
    expect.error("the box is empty at entry 2", box.resolvent, box, { 9, 9 })
  end)

  it("may write their result over their own data", function()
    local center = ms.vector({ 1, 1 })
    expect.close({ 1.6, 1.8 }, op.ball(1, center):resolvent({ 4, 5 }, 1, center))
  end)

  it("name bad arguments", function()
    expect.error("ms.op.l1: the weight of l1 must be nonnegative, got -1", op.l1, -1)
    expect.error("ms.op.ball: radius must be a finite nonnegative number, got nil", op.ball)
    expect.error("hi has size 3, but must have size 2", op.box, { 0, 0 }, { 1, 1, 1 })
    expect.error("the halfspace is empty", op.halfspace, { 0, 0 }, -1)
    expect.error("A must be an operator, got a function of ms.op", ms.inclusion, { A = op.l1 })
    expect.error("takes 0 arguments, got 1", op.nonnegative, 3)
    local A = op.l1({ 1, 2 })
    expect.error("x has size 3, but the operator l1 needs size 2", A.resolvent, A, { 1, 2, 3 })
    expect.error("step must be a finite positive number, got 0", A.resolvent, A, { 1, 2 }, 0)
    expect.error("not single-valued", A, { 1, 2 })
    local ball = op.ball(1, ms.vector({ 1, 2 }))
    expect.error("must be in euclidean(2)", ball.resolvent, ball, H:vector(0))
    assert.equal("operator l1 of size 2", tostring(A))
  end)
end)
