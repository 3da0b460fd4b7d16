-- Boxes of heights 1 and 1.5 spread and collide under u_t = (u^8)_xx.
-- Test 2 of Wang, Zhang, Wang and Shu (2020).
return {
  u_t       = dx(8 * max(u, 0)^7 * dx(u)),
  initial   = between(x, -4, -1) + 1.5 * between(x, 0, 3),
  domain    = { -6, 6 },
  boundary  = { left = { u = 0 }, right = { u = 0 } },

  diffusion = "sqrt",
  limiter   = "positive",
  a1        = "constant",
  tableau   = "ein2",

  cells     = 600,
  dt        = min(h / 10, 1e-8 + t / 20), -- the corners are at first far too sharp for h / 10
  t_end     = 1,
}
