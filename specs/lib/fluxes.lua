-- Named fluxes for spectral volumes. Each is a function of the equation's order.
-- To change one, copy its table into a spec:  flux = { faces = "++-", inner = "+0", weight = 0.33 }

-- LDG2 (Kannan): one-sided derivatives on the faces of a cell, a central one on the faces inside it.
-- `weight` blends the one-sided chain back in there.
local function blended(order, weight)
  if order == 2 then return { faces = "+-", inner = "0", weight = weight } end
  if order == 3 then return { faces = "++-", inner = "+0", weight = weight } end
end

return {
  ldg2 = function(order) return blended(order, 0) end,
  ldg22 = function(order, weight) return blended(order, weight or param("ldg22_weight", 0.015)) end,
}
