local ms = require("monosplit")
local expect = require("spec.support.expect")

local function diagonal(d)
  return ms.matrix(#d, #d, function(i, j)
    return i == j and d[i] or 0
  end)
end

local function expect_orthonormal_columns(Q)
  expect.close(diagonal(ms.ones(select(2, Q:shape()))), Q:transpose() * Q)
end

describe("M:svd", function()
  it("gives the singular values in descending order", function()
    local _, s = ms.matrix({ { 1, 10 }, { 0, 1 } }):sparse():svd()
    expect.close({ math.sqrt(26) + 5, math.sqrt(26) - 5 }, s)
  end)

  it("is thin, and rebuilds a matrix of any shape", function()
    for _, shape in ipairs({ { 1, 1 }, { 1, 4 }, { 4, 1 }, { 60, 30 }, { 30, 35 } }) do
      local M = ms.random(1):normal(shape[1], shape[2])
      local U, s, V = M:svd()
      assert.equal(math.min(shape[1], shape[2]), #s)
      expect_orthonormal_columns(U)
      expect_orthonormal_columns(V)
      expect.close(M, U * diagonal(s) * V:transpose())
    end
  end)

  it("accepts zeros, and refuses NaN", function()
    expect.close({ 0, 0 }, (select(2, ms.matrix(2, 3):svd())))
    local M = ms.matrix({ { 1, 0 / 0 } })
    expect.error("entry (1, 2) is NaN", M.svd, M)
  end)
end)

describe("M:eigh", function()
  it("finds the spectrum of the second difference, ascending", function()
    local n = 40
    local M = ms.matrix(n, n, function(i, j)
      return ({ [0] = 2, -1 })[math.abs(i - j)] or 0
    end)
    for _, stored in ipairs({ M, M:sparse() }) do
      local values, vectors = stored:eigh()
      for k = 1, n do
        expect.close(2 - 2 * math.cos(k * math.pi / (n + 1)), values[k])
      end
      expect_orthonormal_columns(vectors)
      expect.close(M * vectors, vectors * diagonal(values))
    end
  end)

  it("puts the eigenvectors in columns", function()
    local values, vectors = diagonal({ 5, -1, 2 }):eigh()
    expect.close({ -1, 2, 5 }, values)
    expect.close({ 0, 1, 0 }, vectors:column(1):abs())
  end)

  it("refuses a matrix that is not square, symmetric and finite", function()
    local eigh = ms.matrix(1, 1).eigh
    expect.error("must be square", eigh, ms.matrix(2, 3))
    expect.error("must be symmetric", eigh, ms.matrix({ { 2, 2 }, { 0, 2 } }))
    expect.error("entry (1, 1) is infinite", eigh, ms.matrix({ { math.huge } }))
  end)
end)
