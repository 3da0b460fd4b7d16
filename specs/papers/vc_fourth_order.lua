-- Tan, Cheng and Shu (variable coefficients), Example (3.13), Tables 3.17 and 3.18:
-- u_t + (d(u_x) u_xx)_xx = s, where d spans eight decades and has zeros.
local alpha, gamma = param("alpha", 20), param("gamma", 0)
local lambda, sigma = param("lambda", 0.1), param("sigma", 3)
local function d(v) return (gamma + alpha * exp(-sigma^2 * (1 - v))) * (2 * v^2 - 1)^2 end

return {
  u_t     = -dxx(d(dx(u)) * dxx(u)),
  exact   = sin(x + lambda * t),
  source  = "manufactured",
  domain  = { -pi, pi },

  flux    = "+-+-",
  a1      = mollified { c0 = param("c0", 1.7), delta = param("delta", 0.7), adjust = false },
  a0      = param("a0", 0.54),

  cells   = { 40, 80, 160, 320, 640 },
  dt      = h,
  t_end   = 1,

  interpolate_at = { -2 / 3, 0, 2 / 3 },
  measure_at     = { -2 / 3, 0, 2 / 3 },
}
