--- Operators as a user would write them, for specs that hide from the solver what they are.
local ms = require("monosplit")

local operators = {}

function operators.resolvent_only(A)
  return ms.operator({
    resolvent = function(x, step, out)
      A:resolvent(x, step, out)
    end,
  })
end

function operators.apply_only(A)
  return ms.operator({
    apply = function(x, out)
      A(x, out)
    end,
  })
end

--- (x₂ − 1, 2 − x₁): monotone, not cocoercive, and zero at (2, 1).
function operators.rotation()
  return ms.op.affine(ms.matrix({ { 0, 1 }, { -1, 0 } }), { -1, 2 })
end

return operators
