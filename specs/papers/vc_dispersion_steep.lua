-- Tan, Cheng and Shu (variable coefficients), Example (3.10), Tables 3.14 and 3.15:
-- u_t + g(u_x)_xx = s, where g' is a narrow bump near u_x = -1.
local alpha, beta, lambda = param("alpha", 0), param("beta", 6), param("lambda", 1 / 3)
local function g(v) return alpha * v + tanh(exp(beta * (1 + v))) end

return {
  u_t     = -dxx(g(dx(u))),
  exact   = sin(x + lambda * t),
  source  = "manufactured",
  domain  = { 0, 2 * pi },

  flux    = "-++",
  a1      = mollified { c0 = param("c0", 1.6), delta = param("delta", 0.9), adjust = false },
  a0      = param("a0", 0.54),

  cells   = { 128, 256, 512, 1024, 2048 },
  dt      = h,
  t_end   = 1,

  interpolate_at = { -2 / 3, 0, 2 / 3 },
  measure_at     = { -2 / 3, 0, 2 / 3 },
}
