-- A hot slab cools by radiation from its right face, after Stefan and Boltzmann.
return {
  u_t      = dxx(u),
  initial  = 2,
  domain   = { 0, 1 },
  boundary = { left = { u_x = 0 }, right = { flux = 1 - u^4 } },
  t_end    = 0.5,
}
