-- Convection in 3D, by the poloidal and the toroidal potential of the velocity.
local v, w, T, k = field "v", field "w", field "T", 3.161280
local function level(f) return dxx(f) + dyy(f) end
local U, V, W = dx(dz(v)) + dy(w), dy(dz(v)) - dx(w), -level(v)
local function carried(f) return U * dx(f) + V * dy(f) + W * dz(f) end
local side = 2 * pi * sqrt(2) / k

return {
  equations = {
    v = ddt(level(lap(v))) - level(lap(lap(v))) + 2500 * level(T)
        + dz(dx(carried(U)) + dy(carried(V))) - level(carried(W)),
    w = ddt(level(w)) - level(lap(w)) + dy(carried(U)) - dx(carried(V)),
  },
  T_t       = lap(T) - carried(T),
  initial   = { v = 0, w = 0, T = 1 - z + 0.1 * cos(2 * pi * (x + y) / side) * sin(pi * z) },
  domain    = { { 0, side }, { 0, side }, { 0, 1 } },
  boundary  = { back = { T = 1, v = 0, v_z = 0, w = 0 }, front = { T = 0, v = 0, v_z = 0, w = 0 } },
  integrals = { Nusselt = (1 + W * T) / side^2 },
  space     = "chebyshev",
  cells     = 14,
  t_end     = 3,
}
