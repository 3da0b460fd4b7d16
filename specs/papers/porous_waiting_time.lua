-- Under u_t = (u^8)_xx this hump steepens for a while before its edges move, near t = 1.4.
-- Test 3 of Wang, Zhang, Wang and Shu (2020). Watch `escaped` with --every 0.05.
return {
  u_t       = dx(8 * max(u, 0)^7 * dx(u)),
  initial   = max(cos(x), 0),
  domain    = { -pi, pi },
  boundary  = { left = { u = 0 }, right = { u = 0 } },
  integrals = { escaped = where(gt(abs(x), pi / 2), u, 0) },

  diffusion = "sqrt",
  limiter   = "positive",
  a1        = "constant",
  tableau   = "ein2",

  cells     = 316,
  dt        = h / 10,
  t_end     = 1.8,
}
