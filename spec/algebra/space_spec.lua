local ms = require("monosplit")
local expect = require("spec.support.expect")

describe("a space", function()
  local H = ms.space.weighted({ 1, 2, 4 })

  it("has a dimension, no nodes, and prints readably", function()
    assert.equal(3, #H)
    assert.is_nil(H:nodes())
    assert.equal("euclidean(5)", tostring(ms.space.euclidean(5)))
    assert.equal("weighted(3) with weights [1, 2, 4]", tostring(H))
  end)

  it("equals another of the same dimension and weights", function()
    assert.is_true(H == ms.space.weighted(ms.vector({ 1, 2, 4 })))
    assert.is_true(ms.space.euclidean(2) == ms.space.weighted({ 1, 1 }))
    assert.is_false(H == ms.space.weighted({ 1, 2, 5 }))
    assert.is_false(H == ms.space.euclidean(3))
    assert.is_false(H == io.stdout)
  end)

  it("keeps its own copy of the weights", function()
    local weights = ms.vector({ 4, 5 })
    local G = ms.space.weighted(weights)
    weights:fill(100)
    assert.equal(3, G:vector(1):norm())
  end)

  it("makes a new vector from a number, table, function or vector", function()
    assert.same({ 7, 7, 7 }, H:vector(7):totable())
    assert.same({ 1, 2, 3 }, H:vector({ 1, 2, 3 }):totable())
    assert.same({ 1, 4, 9 }, H:vector(function(i) return i * i end):totable())
    for _, given in ipairs({ ms.ones(3), H:vector(1) }) do
      local x = H:vector(given)
      given:fill(0)
      assert.same({ 1, 1, 1 }, x:totable())
      assert.is_true(x:space() == H)
    end
  end)

  it("gives its vectors their inner product", function()
    local x = H:vector({ 1, 2, 2 })
    assert.equal(3 - 4 + 8, x:dot({ 3, -1, 1 }))
    assert.equal(5, x:norm())
  end)

  it("does not mix with an unequal one", function()
    local x, y = H:vector(1), ms.ones(3)
    local message = "is in the space euclidean(3), but must be in weighted(3)"
    expect.error(message, function() return x + y end)
    expect.error(message, x.dot, x, y)
    expect.error(message, x.set, x, y)
    expect.error(message, x.axpy, x, 1, y)
  end)

  it("refuses bad arguments by name", function()
    for _, n in ipairs({ 0, -1, 1.5, "3", 2 ^ 31 }) do
      expect.error("the dimension must be an integer from 1", ms.space.euclidean, n)
    end
    for _, w in ipairs({ 0, -1, math.huge, 0 / 0 }) do
      expect.error("weight 2 must be positive and finite", ms.space.weighted, { 1, w })
    end
    expect.error("v has size 2, but must have size 3", H.vector, H, { 1, 2 })
    expect.error("v has size 4, but must have size 3", H.vector, H, ms.ones(4))
    expect.error("a vector or a function, got nil", H.vector, H)
    expect.error("result for entry 1 must be a number, got nil", H.vector, H, function() end)
    expect.error("call methods with a colon", H.vector, 1)
  end)
end)
