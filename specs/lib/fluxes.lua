-- Named fluxes for spectral volumes. Each is a function of the highest term, u_t = c * D^order u,
-- given as { order = 3, sign = -1 } with the sign of c; it returns nothing for other orders.
--
-- To change one, copy its table into a spec:
--     flux = { faces = "++-", inner = "+0", weight = 0.33 }
-- or call it:
--     flux = require("fluxes").ldg22 { order = 3, sign = -1, weight = 0.33 }

-- LDG2 (Kannan, 2012): one-sided derivatives on the faces of a cell, and a central one on the faces
-- inside it. `weight` blends the one-sided chain back in there.
local function blended(term, weight)
  if term.order == 2 then
    return { faces = "+-", inner = "0", weight = weight }
  elseif term.order == 3 and term.sign == 1 then -- the mirror image of the paper's
    return { faces = "--+", inner = "-0", weight = weight }
  elseif term.order == 3 then
    return { faces = "++-", inner = "+0", weight = weight }
  end
end

return {
  ldg2 = function(term) return blended(term, 0) end,
  ldg22 = function(term) return blended(term, term.weight or param("ldg22_weight", 0.015)) end,
}
