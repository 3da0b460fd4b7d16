-- Named fluxes. Each is a function of the highest term, u_t = c * D^order u, given as
-- { order = 3, sign = -1, degree = 2, dimension = 1, lift = 9 } with the sign of c; it returns nothing
-- where it is not defined. `lift` is what a face value of 1 adds to the trace of a derivative, on a cell
-- of width 1.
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

-- Of derivative n inside the cells, of the field.
local function inside(side, n) return n == 0 and side[1] or dx(inside(side, n - 1)) end
local function jump(l, r, n) return inside(r, n) - inside(l, n) end
local function weighted(left, l, r, n) return left * inside(l, n) + (1 - left) * inside(r, n) end

-- For the mean of u, and of its slope with b0 [u] / h + b1 h [u_xx].
local function direct(b0, b1)
  return {
    "0",
    function(l, r) return weighted(0.5, l, r, 1) + b0 * jump(l, r, 0) / h + b1 * h * jump(l, r, 2) end,
  }
end

-- Twice the least that is stable on LDG. At degree 0 the penalty is the whole slope.
local function interior_penalty(degree) return max(1, degree * (degree + 1)) end

-- Fourth order, where u and u_x take the left trace with this weight. The penalties are four times
-- the squares that the traces of u_xx and u_xxx can have, beside the norm of u_xx. On a box the
-- Laplacian stands for u_xx, and can have the full degree across a face.
local function biharmonic(left, term, strength)
  local degree = term.dimension > 1 and term.degree or term.degree - 2
  local on_slope, on_value = 4 * (degree + 1)^2, 4
  for n = 1, degree do on_value = on_value + 4 * (2 * n + 1) * (n * (n + 1))^2 end
  return {
    left,
    function(l, r) return weighted(left, l, r, 1) end,
    function(l, r) return weighted(1 - left, l, r, 2) + strength * on_slope * jump(l, r, 1) / h end,
    function(l, r) return weighted(1 - left, l, r, 3) - strength * on_value * jump(l, r, 0) / h^3 end,
  }
end

-- Third order. The slope comes from upwind, and u from the other side.
local function dispersive(term)
  local left = term.sign == 1 and 0 or 1
  return {
    left,
    function(l, r) return weighted(1 - left, l, r, 1) end,
    function(l, r) return weighted(1 - left, l, r, 2) end,
  }
end

-- Recovery takes the polynomial of degree 2 k + 1 whose moments on both cells are those of u. This is
-- what a jump in derivative m adds to its slope at the face if m is even, and else to its value. The
-- moment equations have a Cauchy matrix, and so a solution in products.
local function recovered(degree, m)
  local lowest, weight = 1 - m % 2, 0.5
  for i = 0, degree do weight = weight * (lowest + 1 + i) / (m + 1 + i) end
  for n = lowest + 2, lowest + 2 * degree, 2 do weight = weight * (n - m) / (n - lowest) end
  for i = 2, m do weight = weight / i end
  return weight
end

local function recovery(degree, order, strength)
  return function(l, r)
    local flux = weighted(0.5, l, r, order)
    for m = 1 - order, degree, 2 do
      flux = flux + (m == 0 and strength or 1) * recovered(degree, m) * h^(m - order) * jump(l, r, m)
    end
    return flux
  end
end

return {
  -- Symmetric interior penalty (Arnold, 1982), and Baker's (1977) for fourth order. Third order has no
  -- symmetric form, and takes the ultra-weak one.
  ip = function(term)
    if term.order == 2 then return direct(param("ip_penalty", 1) * interior_penalty(term.degree), 0) end
    if term.degree < 2 then return end
    if term.order == 3 then return dispersive(term) end
    if term.order == 4 then return biharmonic(0.5, term, param("ip_penalty", 1)) end
  end,

  -- The second scheme of Bassi and Rebay (1997): each face lifts only its own jump.
  br2 = function(term)
    if term.order == 2 then return direct(param("br2_penalty", 2) * term.lift / 2, 0) end
  end,

  -- Direct DG with the interface correction (Liu and Yan, 2010).
  ddg = function(term)
    if term.order ~= 2 then return end
    local size = interior_penalty(term.degree)
    return direct(param("ddg_penalty", 1) * size, param("ddg_curvature", 1) / (2 * size))
  end,

  -- Van Leer and Nomura (2005).
  recovery = function(term)
    if term.order ~= 2 then return end
    return { recovery(term.degree, 0), recovery(term.degree, 1, param("recovery_penalty", 1)) }
  end,

  -- Ultra-weak DG (Cheng and Shu, 2008), with one-sided traces.
  uwdg = function(term)
    if term.degree < term.order - 1 then return end
    if term.order == 2 then
      local b0 = param("uwdg_penalty", 1) * 2 * term.degree^2
      return { "-", function(l, r) return inside(r, 1) + b0 * jump(l, r, 0) / h end }
    elseif term.order == 3 then
      return dispersive(term)
    elseif term.order == 4 then
      return biharmonic(1, term, param("uwdg_penalty", 1))
    end
  end,

  ldg2 = function(term) return blended(term, 0) end,
  ldg22 = function(term) return blended(term, term.weight or param("ldg22_weight", 0.015)) end,
}
