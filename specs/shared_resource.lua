-- All of a population competes for one resource, so it gathers where the trait x is fittest.
return {
  u_t      = 0.01 * dxx(u) + u * (1 - integral(u) + cos(pi * x)),
  initial  = 1,
  domain   = { 0, 1 },
  boundary = "neumann",
  t_end    = 5,
}
