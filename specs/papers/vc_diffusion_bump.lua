-- Tan, Cheng and Shu (variable coefficients), Example (3.3), Tables 3.3 to 3.6:
-- u_t = (d(u) u_x)_x + s, with a travelling bump outside which d all but vanishes.
local alpha, beta, gamma = param("alpha", 0), param("beta", 1), param("gamma", 0)
local lambda, sigma, eta = param("lambda", 0.5), param("sigma", 6), param("eta", 4)
local height = gamma + lambda * exp(-sigma^2 * (1 - cos(x + t)))

return {
  u_t     = dx((alpha + beta * u^2) * dx(u)),
  exact   = height * (1 + cos(eta * (x + t))),
  source  = "manufactured",
  domain  = { -pi, pi },

  flux    = "-+",
  a1      = mollified { c0 = param("c0", 3), delta = param("delta", 0.6), adjust = false },
  a0      = param("a0", 0.54),

  cells   = { 128, 256, 512, 1024, 2048 },
  dt      = h,
  t_end   = ceil(1 / h) * h, -- the paper does not shorten its last step

  interpolate_at = { -2 / 3, 0, 2 / 3 },
  measure_at     = { -2 / 3, 0, 2 / 3 },
}
