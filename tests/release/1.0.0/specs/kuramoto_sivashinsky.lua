-- Kuramoto-Sivashinsky: long waves grow, short ones decay, and convection turns that into chaos.
return {
  u_t     = -u * dx(u) - dxx(u) - dxxxx(u),
  initial = cos(x / 16) * (1 + sin(x / 16)),
  domain  = { 0, 32 * pi },

  degree  = 3,
  cells   = 128,
  dt      = 0.02,
  t_end   = 150,
}
