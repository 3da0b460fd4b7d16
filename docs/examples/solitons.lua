return {
  u_t     = -u * dx(u) - 0.022^2 * dxxx(u),
  initial = cos(pi * x),
  domain  = { 0, 2 }, t_end = 1.2,
}
