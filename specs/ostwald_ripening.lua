-- Benchmark 2a of PFHub (Jokisaari, Voorhees, Guyer, Warren and Heinonen, 2017): particles in four
-- orientations, eta1 to eta4, grow in a matrix, and the large ones then feed on the small.
local c = field("c")
local spec = {
  initial   = {},
  domain    = { { 0, 200 }, { 0, 200 } },

  space     = "fourier",
  cells     = 200,
  tolerance = 1e-3,
  t_end     = 20,
}

local share, barrier, squares, gradients = 0, 0, 0, grad(c)^2
for i = 1, 4 do
  local eta, p, q = field("eta" .. i), 0.01 * i, 0.001 * i
  share = share + eta^3 * (6 * eta^2 - 15 * eta + 10)
  barrier = barrier + eta^2 * (1 - eta)^2 + 10 * eta^2 * squares -- with each earlier eta
  squares, gradients = squares + eta^2, gradients + grad(eta)^2
  spec.initial["eta" .. i] = 0.1 * (cos(p * x - 4) * cos((0.007 + p) * y)
    + cos((0.11 + p) * x) * cos((0.11 + p) * y)
    + 1.5 * (cos((0.046 + q) * x + (0.0405 + q) * y) * cos((0.031 + q) * x - (0.004 + q) * y))^2)^2
end
spec.initial.c = 0.5 + 0.05 * (cos(0.105 * x) * cos(0.11 * y) + (cos(0.13 * x) * cos(0.087 * y))^2
                               + cos(0.025 * x - 0.15 * y) * cos(0.07 * x - 0.02 * y))

local energy = 2 * (c - 0.3)^2 * (1 - share) + 2 * (0.7 - c)^2 * share + barrier + 3 / 2 * gradients
spec.c_t = 5 * lap(variation(energy, c))
for i = 1, 4 do spec["eta" .. i .. "_t"] = -5 * variation(energy, field("eta" .. i)) end
spec.integrals = { mass = c, energy = energy }
return spec
