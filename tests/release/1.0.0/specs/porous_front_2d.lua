-- The porous-medium equation u_t = lap(u^m): a mound spreads behind a sharp circular front.
-- This is Barenblatt's solution, from t = 1. Try --param m=4 for a steeper front.
local m = param("m", 2)
local wall = { u = 0 }

return {
  u_t      = lap(max(u, 0)^m),
  exact    = t^(-1 / m) * max(1 - (m - 1) / (4 * m^2) * (x^2 + y^2) / t^(1 / m), 0)^(1 / (m - 1)),
  domain   = { { -6, 6 }, { -6, 6 } },
  boundary = { left = wall, right = wall, bottom = wall, top = wall },

  limiter  = "positive",
  basis    = "tensor",
  cells    = 48,
  dt       = h / 10,
  t_start  = 1,
  t_end    = 2,
}
