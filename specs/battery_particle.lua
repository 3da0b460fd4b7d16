-- Lithium enters a spherical particle, at a rate that its surface concentration sets.
return {
  u_t         = div((1 + u) * grad(u)),
  coordinates = "spherical",
  initial     = 0.1,
  domain      = { 0, 1 },
  boundary    = { right = { flux = 2 * sqrt(u) * (1 - u) } },
  t_end       = 0.3,
}
