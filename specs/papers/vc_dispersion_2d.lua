-- Tan, Cheng and Shu (variable coefficients), Example (3.12), Table 3.16:
-- u_t + g(u_y)_xy = s, with a steep travelling front.
local alpha, beta, gamma = param("alpha", 0.001), param("beta", 0.02), param("gamma", -0.05)
local lambda, sigma, eta = param("lambda", 0.05), param("sigma", 2), param("eta", 2)
local phase = x + y + t
local gauss = math.sqrt(3 / 5)

return {
  u_t     = -dy(dx(alpha * dy(u) + beta * dy(u)^3)),
  exact   = gamma * sin(eta * phase) - lambda * tanh(sigma * cos(phase)),
  source  = "manufactured",
  domain  = { { -pi, pi }, { -pi, pi } },

  flux    = "-++",
  a1      = mollified { c0 = param("c0", 1.6), delta = param("delta", 0.7), adjust = false },
  a0      = param("a0", 0.54),

  cells   = { 20, 40, 60, 80, 100 },
  dt      = h,
  t_end   = ceil(1 / h) * h, -- the paper does not shorten its last step

  quadrature = 3,
  measure_at = { -gauss, 0, gauss },
}
