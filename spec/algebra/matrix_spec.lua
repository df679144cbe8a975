local ms = require("monosplit")
local expect = require("spec.support.expect")

local ROWS = { { 1, 0, 3 }, { 0, 5, 6 } }

describe("ms.matrix", function()
  it("takes rows that are tables or vectors of any space", function()
    local weighted = ms.space.weighted({ 1, 2, 3 }):vector({ 0, 5, 6 })
    assert.same(ROWS, ms.matrix({ { 1, 0, 3 }, weighted }):totable())
    assert.same(ROWS, ms.matrix({ ms.vector({ 1, 0, 3 }), { 0, 5, 6 } }):totable())
  end)

  it("makes zeros, or asks a function", function()
    assert.same({ { 0, 0 } }, ms.matrix(1, 2):totable())
    local M = ms.matrix(2, 3, function(i, j)
      return 10 * i + j
    end)
    assert.same({ { 11, 12, 13 }, { 21, 22, 23 } }, M:totable())
  end)

  it("passes on the function's own error", function()
    local raised = {}
    local _, caught = pcall(ms.matrix, 2, 2, function()
      error(raised)
    end)
    assert.equal(raised, caught)
  end)

  it("names what is wrong", function()
    expect.error("has size 1, but must have size 2", ms.matrix, { { 1, 2 }, { 3 } })
    expect.error("row 2 of the matrix has size 3", ms.matrix, { { 1, 2 }, ms.ones(3) })
    expect.error("row 2 of the matrix must be a vector or a table", ms.matrix, { { 1 }, 2 })
    expect.error("entry 2 of row 1 of the matrix must be a number", ms.matrix, { { 1, "2" } })
    expect.error("at least one row", ms.matrix, {})
    expect.error("row 1 of the matrix must be a list of numbers", ms.matrix, { {} })
    expect.error("a table of rows or a number of rows, got nil", ms.matrix)
    expect.error("n must be an integer from 1", ms.matrix, 2, 0)
    expect.error("f must be a function, got 7", ms.matrix, 2, 2, 7)
    expect.error("f(1, 1) must be a number, got nil", ms.matrix, 2, 2, function() end)
    expect.error("too large", ms.matrix, 2 ^ 31 - 1, 2 ^ 31 - 1)
  end)
end)

describe("ms.sparse", function()
  it("adds up duplicates given in any order", function()
    local M = ms.sparse(2, 3, { 2, 1, 2, 1, 2 }, { 3, 3, 2, 1, 3 }, { 2, 3, 5, 1, 4 })
    assert.same(ROWS, M:totable())
    assert.equal(4, M:nonzeros())
  end)

  it("sorts long rows whose columns span several bytes", function()
    local is, js, values, sums = {}, {}, {}, { {}, {} }
    for k = 1, 3000 do
      is[k], js[k], values[k] = k % 2 + 1, (k % 701) * 123456791 % 2000000000 + 1, k
      sums[is[k]][js[k]] = (sums[is[k]][js[k]] or 0) + k
    end
    local M = ms.sparse(2, 2000000000, is, js, values)
    assert.equal(2 * 701, M:nonzeros())
    for k = 1, #is do
      assert.equal(sums[is[k]][js[k]], M:get(is[k], js[k]))
    end
  end)

  it("takes vectors, one value for all, or no entries", function()
    local indices = ms.vector({ 1, 2 })
    assert.same({ { 3, 0 }, { 0, 3 } }, ms.sparse(2, 2, indices, indices, 3):totable())
    assert.same({ { 0, 0 } }, ms.sparse(1, 2, {}, {}, {}):totable())
    assert.same({ { 0, 0 } }, ms.sparse(1, 2):totable())
  end)

  it("grows as entries are set, in any order", function()
    local sparse, dense = ms.sparse(7, 9), ms.matrix(7, 9)
    for k = 1, 100 do
      local i, j = k * 3 % 7 + 1, k * 5 % 9 + 1
      sparse:set(i, j, k % 4)
      dense:set(i, j, k % 4)
    end
    collectgarbage()
    assert.same(dense:totable(), sparse:totable())
    assert.equal(dense:nonzeros(), sparse:nonzeros())
  end)

  it("names what is wrong", function()
    expect.error("is must be an integer from 1 to 2, got 0", ms.sparse, 2, 3, { 0 }, { 1 }, 1)
    expect.error("js must be an integer from 1 to 3, got 4", ms.sparse, 2, 3, { 1 }, { 4 }, 1)
    expect.error("got 1.5", ms.sparse, 2, 3, ms.vector({ 1.5 }), { 1 }, 1)
    expect.error("js has size 2, but must have size 1", ms.sparse, 2, 3, { 1 }, { 1, 2 }, 1)
    expect.error("values has size 2, but must have size 1", ms.sparse, 2, 3, { 1 }, { 1 }, { 1, 2 })
    expect.error("values must be", ms.sparse, 2, 3, { 1 }, { 1 })
  end)
end)

for _, storage in ipairs({ "dense", "sparse" }) do
  local function matrix(rows)
    local M = ms.matrix(rows)
    return M[storage](M)
  end

  local function check(rows, M)
    assert.same(rows, M:totable())
    assert.equal(storage == "sparse", M:is_sparse())
  end

  describe("a " .. storage .. " matrix", function()
    it("gives its shape, entries, rows and columns", function()
      local M = matrix(ROWS)
      assert.same({ 2, 3 }, { M:shape() })
      assert.same({ 3, 0, 4 }, { M:get(1, 3), M:get(2, 1), M:nonzeros() })
      assert.same({ 0, 5, 6 }, M:row(2):totable())
      assert.same({ 1, 0 }, M:column(1):totable())
    end)

    it("shares nothing with its copies", function()
      local M = matrix(ROWS)
      for _, method in ipairs({ "copy", "dense", "sparse", "transpose" }) do
        M[method](M):set(1, 1, 9)
      end
      M:row(1):fill(9)
      M:column(1):fill(9)
      check(ROWS, M:copy())
    end)

    it("is written in place", function()
      local M = matrix(ROWS)
      assert.equal(M, M:set(1, 2, 7):set(2, 3, 0))
      check({ { 1, 7, 3 }, { 0, 5, 0 } }, M)
    end)

    it("transposes", function()
      local function entry(i, j)
        return (i + j) % 3 * (100 * i + j)
      end
      local mirrored = ms.matrix(70, 33, function(j, i)
        return entry(i, j)
      end)
      check(mirrored:totable(), matrix(ms.matrix(33, 70, entry):totable()):transpose())
    end)

    it("selects by list or by range", function()
      local M = matrix(ROWS)
      check({ ROWS[2], ROWS[1], ROWS[2] }, M:rows({ 2, 1, 2 }))
      check({ ROWS[2] }, M:rows(2, 2))
      check({ { 3, 1, 3 }, { 6, 0, 6 } }, M:columns(ms.vector({ 3, 1, 3 })))
      check({ { 0, 3 }, { 5, 6 } }, M:columns(2, 3))
    end)

    it("joins with dense matrices and vectors", function()
      local M = matrix(ROWS)
      local joined = ms.hcat({ 0, 7 }, M, { { 8, 0 }, { 0, 9 } })
      check({ { 0, 1, 0, 3, 8, 0 }, { 7, 0, 5, 6, 0, 9 } }, joined)
      check({ { 1, 1, 1 }, ROWS[1], ROWS[2], { 0, 0, 2 } }, ms.vcat(ms.ones(3), M, { { 0, 0, 2 } }))
      check({ { 1 }, { 0 }, { 4 }, { 5 } }, ms.vcat(M:columns(1, 1), { 4, 5 }))
    end)

    it("refuses what is out of range", function()
      local M = matrix(ROWS)
      expect.error("the row i must be an integer from 1 to 2, got 3", M.get, M, 3, 1)
      expect.error("the column j must be an integer from 1 to 3, got 0", M.set, M, 1, 0, 1)
      expect.error("the value must be a number, got nil", M.set, M, 1, 1)
      expect.error("entry 2 of indices must be an integer from 1 to 2", M.rows, M, { 1, 3 })
      expect.error("at least one entry", M.rows, M, {})
      expect.error("last must be an integer from 2 to 3, got 1", M.columns, M, 2, 1)
      expect.error("argument 2 has height 3, but must have height 2", ms.hcat, M, { 1, 2, 3 })
      expect.error("argument 2 has width 2, but must have width 3", ms.vcat, M, { 1, 2 })
      expect.error("argument 1 must be a matrix or a vector, got nil", ms.hcat)
      expect.error("M must be a matrix, got 1", M.get, 1, 1)
    end)
  end)
end

describe("joining vectors alone", function()
  it("gives columns side by side, or one longer vector", function()
    assert.same({ { 1, 3 }, { 2, 4 } }, ms.hcat({ 1, 2 }, ms.vector({ 3, 4 })):totable())
    assert.same({ 1, 2, 3 }, ms.vcat({ 1, 2 }, ms.vector({ 3 })):totable())
  end)
end)

describe("printing a matrix", function()
  it("aligns the columns", function()
    local M = ms.matrix({ { 1, -2.5 }, { 30, 0 / 0 } })
    assert.equal("matrix 2x2\n   1  -2.5\n  30   nan", tostring(M))
  end)

  it("leaves out the middle of a large one", function()
    local lines = {
      "sparse matrix 1000x1000, 2 nonzeros",
      "    4    0    0  ...    0    0    0",
      "    0    0    0  ...    0    0    0",
      "    0    0    0  ...    0    0    0",
      "  ...  ...  ...  ...  ...  ...  ...",
      "    0    0    0  ...    0    0    0",
      "    0    0    0  ...    0    0    0",
      "    0    0    0  ...    0    0    5",
    }
    local M = ms.sparse(1000, 1000, { 1, 1000 }, { 1, 1000 }, { 4, 5 })
    assert.equal(table.concat(lines, "\n"), tostring(M))
  end)
end)
