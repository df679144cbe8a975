--- The public test data, which is kept outside the project in the folder MONOSPLIT_DATA names.
local busted = require("busted")

local data = {}

local folder = os.getenv("MONOSPLIT_DATA")
local available = folder ~= nil and folder ~= ""

--- The path of a data file, such as "mtx/LFAT5.mtx".
function data.path(name)
  assert(available, "MONOSPLIT_DATA is not set")
  return folder .. "/" .. name
end

--- Like busted's `it`, but pending where there is no data.
function data.it(name, body)
  if available then
    busted.it(name, body)
  else
    busted.pending(name .. " (needs MONOSPLIT_DATA)", body)
  end
end

return data
