-- The porous-medium equation u_t = (u^m)_xx, from Barenblatt's solution at t = 1.
-- Test 1 of Wang, Zhang, Wang and Shu (2020), for m = 2, 3, 5 and 8: try --param m=8.
local m = param("m", 2)
local s = 1 / (m + 1)

return {
  u_t       = dx(m * max(u, 0)^(m - 1) * dx(u)),
  exact     = t^-s * max(1 - s * (m - 1) / (2 * m) * x^2 / t^(2 * s), 0)^(1 / (m - 1)),
  domain    = { -6, 6 },
  boundary  = { left = { u = 0 }, right = { u = 0 } },

  diffusion = "sqrt",
  limiter   = "positive",
  a1        = "constant",
  tableau   = "ein2",

  cells     = 600,
  dt        = h / 10,
  t_start   = 1,
  t_end     = 2,
}
