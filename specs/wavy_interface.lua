-- Benchmark 7a of PFHub: Allen-Cahn, with the source that makes a rippling interface its exact
-- solution. The benchmark's norm is an integral, so it is our L2 over sqrt(2).
local kappa = param("kappa", 4e-4)
local height = 1 / 4 + 0.0075 * t * sin(8 * pi * x) + 0.03 * sin(22 * pi * x + pi / 16 * t)

return {
  u_t      = kappa * lap(u) - 4 * u * (u - 1) * (u - 1 / 2),
  exact    = (1 - tanh((y - height) / sqrt(2 * kappa))) / 2,
  source   = "manufactured",
  domain   = { { 0, 1 }, { 0, 1 / 2 } },
  boundary = { bottom = { u = 1 }, top = { u = 0 } },

  cells    = "128x64",
  t_end    = 8,
}
