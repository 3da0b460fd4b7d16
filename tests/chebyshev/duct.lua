-- Four walls in 3D, around a periodic y.
local side_by_side = require "side_by_side"
local E = "exact"
local value, flux = { [""] = E }, { _flux = E }
local clamped_x, sliding_x, sliding_z = { [""] = E, _x = E }, { _x = E, _flux = E }, { _z = E, _flux = E }

return side_by_side({ domain = { { 0, 1 }, { 0, 2 * pi }, { 0, 1.5 } } }, 2 + sin(x + y - z + t) / 2, {
  { "mixed2", function(v) return div(v * grad(v)) end, { _x = E }, flux, { _robin = { -1, 1, E } }, value },
  { "zakharov3", function(v) return -dxxx(v) - dyyy(v) + dzz(v) end, value, clamped_x, value, value },
  { "sliding4", function(v) return -lap(lap(v)) end, sliding_x, sliding_x, sliding_z, sliding_z },
}, { "left", "right", "back", "front" })
