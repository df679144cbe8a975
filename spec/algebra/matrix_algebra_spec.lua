local ms = require("monosplit")

local function patterned(rows, cols, seed)
  return ms.matrix(rows, cols, function(i, j)
    return math.max(0, (seed * i * i + 7 * i * j + 3 * j * j) % 11 - 6)
  end)
end

for _, left in ipairs({ "dense", "sparse" }) do
  for _, right in ipairs({ "dense", "sparse" }) do
    describe(("arithmetic of a %s and a %s matrix"):format(left, right), function()
      local function check(rows, cols, entry, result)
        assert.same(ms.matrix(rows, cols, entry):totable(), result:totable())
        assert.equal(left == "sparse" and right == "sparse", result:is_sparse())
      end

      it("multiplies", function()
        local A, B = patterned(13, 9, 1), patterned(9, 50, 2)
        check(13, 50, function(i, j)
          return A:row(i):dot(B:column(j))
        end, A[left](A) * B[right](B))
      end)

      it("scales, adds and subtracts", function()
        local A, B = patterned(5, 70, 1), patterned(5, 70, 2)
        local X, Y = A[left](A), B[right](B)
        check(5, 70, function(i, j)
          return 2 * A:get(i, j) - B:get(i, j)
        end, 3 * X - Y + -X)
      end)
    end)
  end
end
