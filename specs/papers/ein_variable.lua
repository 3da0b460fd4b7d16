-- Wang, Zhang, Wang and Shu, Example 2, Tables 4 and 5: u_t = ((1 + b sin(x)^2) u_x)_x + s.
-- The paper's a0 is the whole coefficient of the implicit term, which is a1 here.
local b = param("b", 10)

return {
  u_t     = dx((1 + b * sin(x)^2) * dx(u)),
  exact   = sin(x - t),
  source  = "manufactured",
  domain  = { -pi, pi },

  traces     = "pointwise",
  quadrature = 5, -- degree + 3

  flux    = "-+",
  a1      = param("a1", 6),

  cells   = { 80, 160, 320, 640, 1280 },
  dt      = param("cfl", 0.1) * h,
  t_end   = 10,
}
