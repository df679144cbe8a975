--- The metatables of a result and of its history.
local misuse = require("monosplit.misuse")

local Result = { __name = "result" }

---@param result monosplit.Result
---@return string
function Result.__tostring(result)
  misuse.require_self("tostring", result, Result)
  local lines = {
    ("%s after %d iteration%s of %s (%.3g s)"):format(
      result.status,
      result.iterations,
      result.iterations == 1 and "" or "s",
      result.method,
      result.time
    ),
    ("  residual   %.2e"):format(result.residual),
  }
  if result.objective then
    lines[#lines + 1] = ("  objective  %.12g"):format(result.objective)
  end
  lines[#lines + 1] = "  x          " .. tostring(result.x)
  for _, warning in ipairs(result.warnings) do
    lines[#lines + 1] = "  warning    " .. warning
  end
  return table.concat(lines, "\n")
end

local History = { __name = "history" }

--- `history.residual` is the list of every record's `residual`.
---@param history monosplit.Record[]
---@param field any
---@return number[]?
function History.__index(history, field)
  misuse.require_self("history[field]", history, History)
  local first = rawget(history, 1)
  if type(field) ~= "string" or (first and first[field] == nil) then
    return nil
  end
  local column = {}
  for i = 1, #history do
    column[i] = history[i][field]
  end
  rawset(history, field, column)
  return column
end

---@param history monosplit.Record[]
---@return string
function History.__tostring(history)
  misuse.require_self("tostring", history, History)
  return ("history of %d iteration%s"):format(#history, #history == 1 and "" or "s")
end

return { result = Result, history = History }
