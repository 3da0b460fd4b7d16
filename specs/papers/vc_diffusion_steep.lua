-- Tan, Cheng and Shu (variable coefficients), Example (3.5), Tables 3.7 and 3.8:
-- u_t = (d(u) u_x)_x + s, where d spans eight decades and has zeros.
local gamma, lambda, sigma = param("gamma", 0), param("lambda", 20), param("sigma", 3)
local d = (gamma + lambda * exp(-sigma^2 * (1 - u))) * (2 * u^2 - 1)^2

return {
  u_t     = dx(d * dx(u)),
  exact   = cos(x + t),
  source  = "manufactured",
  domain  = { -pi, pi },

  flux    = "-+",
  a1      = mollified { c0 = param("c0", 1.8), delta = param("delta", 0.7), adjust = false },
  a0      = param("a0", 0.54),

  cells   = { 128, 256, 512, 1024, 2048 },
  dt      = h,
  t_end   = 1,

  interpolate_at = { -2 / 3, 0, 2 / 3 },
  measure_at     = { -2 / 3, 0, 2 / 3 },
}
