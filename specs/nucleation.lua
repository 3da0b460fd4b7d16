-- Benchmark 8a of PFHub (Wu and others, 2021): a seed of solid, u = 1, in an undercooled liquid.
-- The critical radius is 5, and the benchmark starts from 0.99, 1 and 1.01 times that.
local radius = 5 * param("ratio", 1.01)
local energy = grad(u)^2 / 2 + u^2 * (1 - u)^2 - sqrt(2) / 30 * u^3 * (10 - 15 * u + 6 * u^2)

return {
  u_t       = -variation(energy, u),
  initial   = (1 - tanh((sqrt(x^2 + y^2) - radius) / sqrt(2))) / 2,
  domain    = { { -50, 50 }, { -50, 50 } },
  integrals = { fraction = u / 100^2, energy = energy },

  space     = "fourier",
  cells     = 200,
  t_end     = 200,
}
