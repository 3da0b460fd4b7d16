-- Benchmark 1 of PFHub (Jokisaari, Voorhees, Guyer, Warren and Heinonen, 2017): the spinodal
-- decomposition of a mixture, whose concentration c separates into phases at 0.3 and 0.7.
-- This is its case (a), on a periodic square.
local c = field("c")
local mobility, kappa, barrier = 5, 2, 5

local well = barrier * (c - 0.3)^2 * (0.7 - c)^2
local slope = 2 * barrier * (c - 0.3) * (0.7 - c) * (1 - 2 * c)
local ripples = cos(0.105 * x) * cos(0.11 * y) + (cos(0.13 * x) * cos(0.087 * y))^2
              + cos(0.025 * x - 0.15 * y) * cos(0.07 * x - 0.02 * y)

return {
  c_t       = mobility * lap(slope - kappa * lap(c)),
  initial   = 0.5 + 0.01 * ripples,
  domain    = { { 0, 200 }, { 0, 200 } },
  integrals = { mass = c, energy = well + kappa / 2 * grad(c)^2 },

  cells     = 64,
  tolerance = 1e-4,
  t_end     = 100,
}
