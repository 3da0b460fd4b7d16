-- The phase-field crystal, from its free energy alone: a seed grows into a hexagonal lattice.
local undercooling, density = param("undercooling", 0.25), param("density", 0.285)
local energy = (u + lap(u))^2 / 2 - undercooling * u^2 / 2 + u^4 / 4
local lattice = cos(sqrt(3) * x / 2) * cos(y / 2) - cos(y) / 2

return {
  u_t       = lap(variation(energy, u)),
  initial   = density + 0.45 * lattice * exp(-(x^2 + y^2) / 80),
  domain    = { { -40, 40 }, { -40, 40 } },
  integrals = { energy = energy },

  space     = "fourier",
  cells     = 128,
  tolerance = 1e-4,
  t_end     = 150,
}
