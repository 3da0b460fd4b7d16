-- Tan, Cheng and Shu (variable coefficients), Example (3.9), Tables 3.11 to 3.13:
-- u_t + g(u_x)_xx = s, with a cubic g.
local alpha, beta, gamma = param("alpha", 0.001), param("beta", 0.1), param("gamma", -0.2)
local lambda, sigma, eta = param("lambda", 0.2), param("sigma", 2), param("eta", 2)
local function g(v) return alpha * v + beta * v^3 end

return {
  u_t     = -dxx(g(dx(u))),
  exact   = gamma * sin(eta * (x + t)) - lambda * tanh(sigma * cos(x + t)),
  source  = "manufactured",
  domain  = { -pi, pi },

  flux    = "-++",
  a1      = mollified { c0 = param("c0", 1.5), delta = param("delta", 0.5), adjust = false },
  a0      = param("a0", 0.54),

  cells   = { 128, 256, 512, 1024, 2048 },
  dt      = h,
  t_end   = ceil(1 / h) * h, -- the paper does not shorten its last step

  interpolate_at = { -2 / 3, 0, 2 / 3 },
  measure_at     = { -2 / 3, 0, 2 / 3 },
}
