-- Fluxes on spectral volumes, for a term of order 2, 3 or 4. --set gives the flux and the degree.
return {
  u_t    = each { dxx(u), -dxxx(u), -dxxxx(u) },
  exact  = sin(x + t),
  source = "manufactured",
  domain = { 0, 2 * pi },

  space  = "sv",
  degree = 3,

  cells  = { 16, 32 },
  t_end  = 1,
}
