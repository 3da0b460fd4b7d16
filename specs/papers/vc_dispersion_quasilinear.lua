-- Tan, Cheng and Shu (variable coefficients), Example (3.8), Table 3.10:
-- u_t + (g(x, t) u_x)_xx = s.
local alpha, beta, eta = param("alpha", 1), param("beta", 1), param("eta", 3)
local g = alpha - beta * tanh(eta * cos(x + t))^2

return {
  u_t     = -dxx(g * dx(u)),
  exact   = sin(x + t),
  source  = "manufactured",
  domain  = { 0, 2 * pi },

  flux    = "-++",
  a1      = "step_max",
  a0      = param("a0", 0.54),

  cells   = { 64, 128, 256, 512, 1024 },
  dt      = h,
  t_end   = ceil(10 / h) * h, -- the paper does not shorten its last step

  interpolate_at = { -2 / 3, 0, 2 / 3 },
  measure_at     = { -2 / 3, 0, 2 / 3 },
}
