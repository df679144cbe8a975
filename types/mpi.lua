---@meta monosplit.mpi

--- The MPI add-on. All ranks call `space`, `matrix` and `gather` together.
---@class monosplit.mpi
---@field rank integer This process's number, from 0.
---@field size integer The number of ranks.
local mpi = {}

--- This rank's share of the numbers from 1 to n.
---@param n integer
---@return integer first
---@return integer last
function mpi.range(n) end

--- A Euclidean space spread over the ranks, with `size` of its entries on this one.
---@param size integer
---@return monosplit.Space
function mpi.space(size) end

--- The linear map whose rows are those of each rank's M, in the order of the ranks.
---@param M monosplit.Matrix|number[][]
---@return monosplit.Map
function mpi.matrix(M) end

--- The ranks' vectors joined into one, or the list of their strings.
---@param part monosplit.Vector|number[]|string
---@return monosplit.Vector|string[]
function mpi.gather(part) end

--- The operations on all ranks so far, and the bytes that this rank has put into them.
---@return integer operations
---@return integer bytes
function mpi.traffic() end

return mpi
