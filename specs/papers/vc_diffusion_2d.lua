-- Tan, Cheng and Shu (variable coefficients), Example (3.7), Table 3.9:
-- u_t = div(d(u) grad u) + s, with a travelling ridge beside which d all but vanishes.
local alpha, beta, gamma = param("alpha", 0), param("beta", 2), param("gamma", 0.001)
local lambda, sigma, eta = param("lambda", 0.1), param("sigma", 3), param("eta", 4)
local phase = x + y + t
local gauss = math.sqrt(3 / 5)

return {
  u_t     = div((alpha + beta * u^2) * grad(u)),
  exact   = (gamma + lambda * exp(-sigma^2 * (1 - cos(phase)))) * (1 + cos(eta * phase)),
  source  = "manufactured",
  domain  = { { -pi, pi }, { -pi, pi } },

  flux    = "-+",
  a1      = mollified { c0 = param("c0", 2), delta = param("delta", 0.6), adjust = false },
  a0      = param("a0", 0.54),

  cells   = { 20, 40, 60, 80, 100 },
  dt      = h,
  t_end   = ceil(1 / h) * h, -- the paper does not shorten its last step

  quadrature = 3,
  measure_at = { -gauss, 0, gauss },
}
