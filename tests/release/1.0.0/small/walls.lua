-- Wall data that change in time, on a graded mesh.
return {
  u_t       = dx((param("k", 1) + u^2) * dx(u)),
  exact     = 1 + sin(x + t) / 2,
  source    = "manufactured",
  domain    = { 0, 2 },
  boundary  = { left = { u = "exact" }, right = { robin = { 1, 2, "exact" } } },
  integrals = { square = u^2 },
  mesh      = function(s) return s + s^2 end,
  a1        = "envelope",
  cells     = 11,
  dt        = 0.02,
  t_end     = 0.4,
}
