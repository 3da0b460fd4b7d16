-- The bound of a1 breaks, so steps are redone and the margins grow.
return {
  u_t      = dx((1 + 4 * u^2) * dx(u)),
  exact    = sin(x + t),
  source   = "manufactured",
  domain   = { 0, 2 * pi },
  a1       = mollified { c0 = 0.6, delta = 0.5 },
  a1_every = 3,
  cells    = 13,
  dt       = 0.025,
  t_end    = 0.4,
}
