-- The heat equation on LDG cells. From sin x, the solution is exp(-nu t) sin x.
return {
  u_t     = param("nu", 1) * dxx(u),
  initial = sin(x),
  domain  = { 0, 2 * pi },
  t_end   = 1,
}
