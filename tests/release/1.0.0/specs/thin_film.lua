-- A thin liquid film of height u: surface tension levels a ridge, and digs a trough on either side.
return {
  u_t     = -dx(u^3 * dxxx(u)),
  initial = 0.2 + exp(8 * (cos(x) - 1)),
  domain  = { -pi, pi },

  cells   = 128,
  t_end   = 1,
}
