-- Kawahara: KdV with fifth-order dispersion. Its solitary wave travels without change of shape.
local speed = 36 / 169

return {
  u_t    = -u * dx(u) - dxxx(u) + dx(dxxxx(u)),
  exact  = 105 / 169 * sech((x - speed * t) / (2 * sqrt(13)))^4,
  domain = { -50, 50 },

  cells  = { 40, 80, 160, 320 },
  dt     = h / 10,
  t_end  = 20,
}
