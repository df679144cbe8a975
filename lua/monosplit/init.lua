--- monosplit: solves monotone inclusions.
local ms = require("monosplit.core")

ms.problems = require("monosplit.problems")

return ms
