-- Wang, Zhang, Wang and Shu, Example 1 (iii) and Table 3: u_t = (sin(u)^2 u_x)_x + s.
-- The paper's a0 is the whole coefficient of the implicit term, which is a1 here.
return {
  u_t     = dx(sin(u)^2 * dx(u)),
  exact   = sin(x - t),
  source  = "manufactured",
  domain  = { -pi, pi },

  diffusion = "sqrt",

  flux    = "-+",
  a1      = param("a1", 0.54),

  cells   = { 80, 160, 320, 640, 1280 },
  dt      = h,
  t_end   = 10,
}
