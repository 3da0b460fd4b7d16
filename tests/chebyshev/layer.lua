-- A layer in 3D, with the poloidal and the toroidal potential of a flow between no-slip walls.
local v, w, T = field "v", field "w", field "T"
local function level(f) return dxx(f) + dyy(f) end
local roll = sin(x + t) * cos(y) + cos(2 * y - t)

return {
  space  = "chebyshev",
  domain = { { 0, 2 * pi }, { 0, 2 * pi }, { 0, 1 } },
  equations = {
    v = ddt(level(lap(v))) - level(lap(lap(v))) + level(T),
    w = ddt(level(w)) - level(lap(w)) + dx(level(v)),
  },
  T_t    = lap(T) + level(v) * dz(T) - dy(w) * dx(T),
  source = "manufactured",
  exact  = { v = roll * exp(z) * (z * (1 - z))^2, w = roll * exp(z) * z * (1 - z), T = sin(x - y + z + t) },
  boundary = {
    back  = { v = 0, v_z = 0, w = 0, T = "exact" },
    front = { v = 0, v_z = 0, w = 0, T_flux = "exact" },
  },
  dt    = 0.01,
  t_end = 1,
}
