--- The dense least-squares gradient beside two dgemv calls, on the same data and thread count.
local blas = require("blas")
local measure = require("measure")
local ms = require("monosplit")

local CASES = {
  { rows = 256, cols = 512, place = "in cache", target = 1.5 },
  { rows = 512, cols = 1024, place = "in cache", target = 1.5 },
  { rows = 2000, cols = 10000, place = "out of cache", target = 2 },
  { rows = 400000, cols = 50, place = "out of cache", target = 2 },
}

local function compare(case, thread_counts)
  local rng = ms.random(1)
  local M, b, x = rng:normal(case.rows, case.cols), rng:normal(case.rows), rng:normal(case.cols)
  local A, theirs = ms.op.least_squares(M, b), blas.gradient(M, b, x)
  local out, expected = ms.zeros(case.cols), ms.zeros(case.cols)
  for _, threads in ipairs(thread_counts) do
    ms.threads(threads)
    blas.set_threads(threads)
    local our_time, their_time = measure.medians(function() A(x, out) end, theirs)
    theirs(expected)
    assert((out - expected):norm() <= 1e-12 * expected:norm(), "the gradients differ")
    local label = ("%dx%d, %s, threads: %d"):format(case.rows, case.cols, case.place, threads)
    measure.row(label, our_time, their_time, case.target)
  end
end

return function()
  local threads = ms.threads()
  measure.heading("Dense least-squares gradient", "two dgemv")
  for _, case in ipairs(CASES) do
    compare(case, threads > 1 and { 1, threads } or { 1 })
    collectgarbage()
  end
end
