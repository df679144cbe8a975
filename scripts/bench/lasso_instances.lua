--- The data of the LASSO benchmark: a seeded matrix, and noisy measurements of a sparse signal.
local ms = require("monosplit")

local function gaussian(rng, m, n) return rng:normal(m, n) end

-- Columns i and j have the correlation 0.9^|i - j|.
local function correlated(rng, m, n)
  local columns = { rng:normal(m) }
  for j = 2, n do
    columns[j] = rng:normal(m):scale(math.sqrt(1 - 0.9 ^ 2)):axpy(0.9, columns[j - 1])
  end
  return ms.hcat(table.unpack(columns))
end

local function sparse(rng, m, n)
  local count = m * n // 2000
  local function indices(size) return rng:uniform(count, 1, size + 1):map(math.floor):totable() end
  return ms.sparse(m, n, indices(m), indices(n), rng:normal(count):totable())
end

local function drawing(matrix, m, n, spikes, noise_fraction)
  return function()
    local rng = ms.random(1)
    local D, signal = matrix(rng, m, n), ms.zeros(n)
    local places, heights = rng:sample(n, spikes), rng:uniform(spikes, -2, 2)
    for k = 1, spikes do
      signal[places[k]] = heights[k]
    end
    local b, noise = D * signal, rng:normal(m)
    return D, b:axpy(noise_fraction * b:norm() / noise:norm(), noise)
  end
end

return {
  { name = "paper 256x512", draw = drawing(gaussian, 256, 512, 20, 0.01), weights = { 1 } },
  { name = "paper 512x1024", draw = drawing(gaussian, 512, 1024, 50, 0.01), weights = { 1 } },
  { name = "wide 2000x10000", draw = drawing(gaussian, 2000, 10000, 100, 0.03) },
  { name = "correlated 500x5000", draw = drawing(correlated, 500, 5000, 50, 0.1) },
  { name = "tall 20000x500", draw = drawing(gaussian, 20000, 500, 50, 0.3) },
  { name = "sparse 20000x200000", draw = drawing(sparse, 20000, 200000, 1000, 0.03) },
}
