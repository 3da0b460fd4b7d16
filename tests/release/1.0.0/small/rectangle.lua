-- Chebyshev in 2D, with each kind of wall.
return {
  u_t      = div((1 + u^2) * grad(u)),
  exact    = sin(x + t) * cos(y / 2),
  source   = "manufactured",
  domain   = { { 0, 1 }, { -1, 2 } },
  boundary = { left = { u = "exact" }, right = { u_x = "exact" },
               bottom = { flux = "exact" }, top = { robin = { 1, 1, "exact" } } },
  space    = "chebyshev",
  cells    = "6x7",
  dt       = 0.01,
  t_end    = 0.1,
}
