local assert = require("luassert")
local ms = require("monosplit")

--- Two updates with these options give a warning that holds `text`.
return function(text, problem, options)
  options.max_iter = 2
  assert.matches(text, table.concat(ms.solve(problem, options).warnings, "\n"), 1, true)
end
