-- Two equal boxes spread and collide under u_t = (u^5)_xx.
-- Test 2 of Wang, Zhang, Wang and Shu (2020).
return {
  u_t       = dx(5 * max(u, 0)^4 * dx(u)),
  initial   = between(abs(x), 0.7, 3.7),
  domain    = { -5.5, 5.5 },
  boundary  = { left = { u = 0 }, right = { u = 0 } },

  diffusion = "sqrt",
  limiter   = "positive",
  a1        = "constant",
  tableau   = "ein2",

  cells     = 550,
  dt        = min(h / 10, 1e-7 + t / 20), -- the corners are at first far too sharp for h / 10
  t_end     = 1.5,
}
