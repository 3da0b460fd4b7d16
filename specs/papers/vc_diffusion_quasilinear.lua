-- Tan, Cheng and Shu (variable coefficients), Example (3.1), Tables 3.1 and 3.2:
-- u_t = (d(x, t) u_x)_x + s, with a coefficient that has two moving fronts.
local alpha, beta = param("alpha", 11), param("beta", 10)
local sigma, eta = param("sigma", 3 * pi), param("eta", 1)
local d = alpha + beta * tanh(sigma * cos(eta * (x + t)))

return {
  u_t     = dx(d * dx(u)),
  exact   = sin(x + t),
  source  = "manufactured",
  domain  = { -3 * pi / 2, pi / 2 },

  flux    = "-+",
  a1      = "step_max",
  a0      = param("a0", 0.54),

  cells   = { 128, 256, 512, 1024, 2048 },
  dt      = h,
  t_end   = pi,

  interpolate_at = { -2 / 3, 0, 2 / 3 },
  measure_at     = { -2 / 3, 0, 2 / 3 },
}
