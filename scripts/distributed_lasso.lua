--- The LASSO with its rows dealt over the ranks of an MPI job. Run it with --help.
--- To adapt it, copy it together with lib/cli.lua.
local ms = require("monosplit")

package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path -- lua5.4 does not look here
local cli = require("lib.cli")

local command = cli.command({
  name = "distributed_lasso.lua",
  operands = "[SHARD...]",
  about = [[
Minimizes 1/2 |Dx - b|^2 + w |x|_1, where each MPI rank holds only its own rows.

A SHARD is a file with some of the rows: a table or matrix whose last column is b,
or a LIBSVM file, whose labels are b. The shards are dealt over the ranks in order,
so there must be one at least for each rank. With no shards, the rows are generated,
and are the same for any number of ranks.
]],
  options = {
    { "format", value = "NAME", help = "the shards' format, where their extension does not tell" },
    { "features", value = "N", read = cli.count, help = "the columns of D, for LIBSVM shards" },
    { "weight", value = "W", read = cli.nonnegative, help = "the weight w" },
    { "fraction", value = "F", read = cli.nonnegative, default = 0.05, help = "w = F max|D'b|" },
    { "rows", value = "M", read = cli.count, default = 1200, help = "the rows to generate" },
    { "columns", value = "N", read = cli.count, default = 300, help = "the columns to generate" },
    { "tol", value = "T", read = cli.positive, default = 1e-9, help = "the solver's tolerance" },
    { "method", value = "NAME", default = "auto", help = "the method, as in ms.solve" },
    { "max-iter", value = "N", read = cli.count, default = 100000, help = "the most iterations" },
    { "time-limit", value = "S", read = cli.positive, help = "the most seconds to solve for" },
    { "save", value = "FILE", help = "write the coefficients, from rank 0" },
    { "costs", help = "also print the time, the memory and the communication" },
  },
  notes = [[
Exit status: 0 if the solve converged, 1 if not or after an error, 2 for bad usage.

Examples:
  mpirun -n 2 monosplit distributed_lasso.lua
  mpirun -n 4 monosplit distributed_lasso.lua part-*.csv --weight 0.5 --save x.csv
  mpirun -n 4 monosplit distributed_lasso.lua part-*.svm --features 50000
]],
})

-- Each row has a seed of its own, so it does not matter which rank draws it.
local function generate(mpi, rows, columns)
  if rows < mpi.size then
    cli.refuse("--rows must be at least the number of ranks, %d, got %d", mpi.size, rows)
  end
  local first, last = mpi.range(rows)
  local signal = ms.random(0):normal(columns)
  for j = 1, columns do
    signal[j] = j % 10 == 1 and signal[j] or 0
  end
  local b, drawn, row = ms.zeros(last - first + 1), 0, nil
  local D = ms.matrix(#b, columns, function(i, j)
    if i ~= drawn then
      if i % 256 == 0 then
        collectgarbage() -- or the drawn rows would pile up to the size of D
      end
      local random = ms.random(first + i - 1)
      drawn, row = i, random:normal(columns):scale(1 / math.sqrt(rows))
      b[i] = row:dot(signal) + 0.1 * random:normal(1)[1] / math.sqrt(rows)
    end
    return row[j]
  end)
  return D, b
end

local function kind(value)
  return type(value) == "userdata" and getmetatable(value).__name
end

-- A text file of one row, such as the last that `split` writes, loads as a vector.
local function is_one_row(path, format)
  local ok, column = pcall(ms.load, path, { format = format, columns = 1 })
  return ok and #column == 1
end

local function load_shard(path, options)
  local format = options.format or path:lower():match("[^.]*$")
  if format == "svm" or format == "libsvm" then
    -- By itself a shard cannot tell the width, nor whether another has an index 0.
    local features = options.features or cli.refuse("LIBSVM shards need --features")
    return ms.load(path, { format = format, features = features, zero_based = false })
  end
  local data = ms.load(path, { format = options.format })
  if kind(data) == "vector" and is_one_row(path, options.format) then
    data = data:reshape(1, #data)
  end
  local columns = kind(data) == "matrix" and select(2, data:shape()) or 0
  if columns < 2 then
    error(("%s must hold a matrix, with two columns at least"):format(path))
  end
  return data:columns(1, columns - 1), data:column(columns)
end

local function load_shards(mpi, paths, options)
  if #paths < mpi.size then
    cli.refuse("%d ranks need as many shards, got %d", mpi.size, #paths)
  end
  local first, last = mpi.range(#paths)
  local blocks, targets = {}, {}
  for k = 1, last - first + 1 do
    blocks[k], targets[k] = load_shard(paths[first + k - 1], options)
  end
  if #blocks == 1 then
    return blocks[1], targets[1]
  end
  return ms.vcat(table.unpack(blocks)), ms.vcat(table.unpack(targets))
end

local function peak_megabytes()
  local status <close> = assert(io.open("/proc/self/status"))
  return tonumber(status:read("a"):match("VmHWM:%s*(%d+) kB")) / 1024
end

local function report(mpi, T, weight, result)
  local nonzeros = result.x:map(function(entry) return entry ~= 0 and 1 or 0 end):sum()
  print(("ranks: %d"):format(mpi.size))
  print(("problem: %s rows, %d columns, weight %.6g"):format(
    tostring(T:codomain()):match("%d+"), #result.x, weight))
  print(("status: %s after %d iterations of %s"):format(
    result.status, result.iterations, result.method))
  print(("nonzeros: %d"):format(nonzeros))
  print(("objective: %#.12g"):format(result.objective or (0 / 0)))
end

command:run(arg, function(options, paths)
  local mpi = require("monosplit.mpi")
  local D, own_b
  if #paths > 0 then
    D, own_b = load_shards(mpi, paths, options)
  else
    D, own_b = generate(mpi, options.rows, options.columns)
  end
  local T = mpi.matrix(D)
  local b = T:codomain():vector(own_b)
  local weight = options.weight or options.fraction * (T:adjoint() * b):abs():max()
  local problem = ms.problems.lasso(T, b, weight)

  local operations_before, bytes_before = mpi.traffic()
  local result = ms.solve(problem, {
    method = options.method,
    tol = options.tol,
    max_iter = options.max_iter,
    time_limit = options.time_limit,
  })
  local operations, bytes = mpi.traffic()
  local memory = options.costs and mpi.gather({ peak_megabytes() }):max()
  if mpi.rank > 0 then
    return 0 -- a failure here would end rank 0 before it has printed
  end

  report(mpi, T, weight, result)
  if options.costs then
    print(("solve: %.3g s"):format(result.time))
    print(("memory per rank: %.0f MiB"):format(memory))
    print(("communication: %d all-reduces, %d bytes from each rank"):format(
      operations - operations_before, bytes - bytes_before))
  end
  if options.save then
    ms.save(options.save, result.x)
  end
  return result.status == "converged" and 0 or 1
end)
