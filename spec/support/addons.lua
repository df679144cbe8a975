--- Specs that need an add-on are reported as skipped where it is not built.
local lfs = require("lfs")
local shell = require("spec.support.shell")

local addons = {}

---@param name string
---@return boolean
function addons.built(name)
  return lfs.attributes(("%s/monosplit-addons/%s.so"):format(shell.build, name)) ~= nil
end

return addons
