-- Nonlinear diffusion between walls, for case_dedalus_chebyshev.py.
return {
  u_t      = dx((1 + u^2) * dx(u)),
  initial  = cos(pi * x / 2)^3 * (1 + sin(pi * x) / 2),
  domain   = { -1, 1 },
  boundary = { left = { u = 0 }, right = { u = 0 } },
  space    = "chebyshev",
  cells    = 128,
  a1       = 2,
  tableau  = "ars443",
  dt       = 1e-4,
  t_end    = 0.2,
}
