--- A busted output handler: each failure as it happens, a line for each reason to skip, and then
--- "N passed, N failed, N skipped".
local pretty = require("pl.pretty")

local function describe(message)
  return type(message) == "string" and message or pretty.write(message)
end

return function(options)
  local busted = require("busted")
  local handler = require("busted.outputHandlers.base")()
  local skipped, reasons = {}, {}

  local function report_failure(element, _, message, trace)
    local place = element.trace and element.trace.short_src
    place = place and (" (%s:%d)"):format(place, element.trace.currentline) or ""
    print(("FAILED %s%s\n%s\n"):format(handler.getFullName(element), place, describe(message)))
    if options.verbose and trace and trace.traceback then
      print(trace.traceback)
    end
    io.stdout:flush()
    return nil, true
  end

  local function report_totals()
    for _, pending in ipairs(handler.pendings) do
      local reason = tostring(pending.message or pending.name):gsub("^.-:%d+: ", "")
      if not skipped[reason] then
        reasons[#reasons + 1] = reason
      end
      skipped[reason] = (skipped[reason] or 0) + 1
    end
    for _, reason in ipairs(reasons) do
      print(("skipped %d: %s"):format(skipped[reason], reason))
    end
    local passed, failed = handler.successesCount, handler.failuresCount + handler.errorsCount
    print(("%d passed, %d failed, %d skipped"):format(passed, failed, handler.pendingsCount))
    io.stdout:flush()
    return nil, true
  end

  busted.subscribe({ "failure" }, report_failure)
  busted.subscribe({ "error" }, report_failure)
  busted.subscribe({ "exit" }, report_totals)
  return handler
end
