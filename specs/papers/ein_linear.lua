-- Wang, Zhang, Wang and Shu, Example 1 (i) and Table 1: u_t = u_xx / 2 + s.
-- The paper's a0 is the whole coefficient of the implicit term, which is a1 here.
return {
  u_t     = dxx(u) / 2,
  exact   = sin(x - t),
  source  = "manufactured",
  domain  = { -pi, pi },

  degree  = 2,
  flux    = "-+",
  a1      = param("a1", 0.27),
  tableau = "ars443",

  cells   = { 80, 160, 320, 640, 1280 },
  dt      = h,
  t_end   = 10,
}
