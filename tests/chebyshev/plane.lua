-- Every kind of condition on a rectangle, with operators that take each way of solving.
local side_by_side = require "side_by_side"
local E = "exact"
local value, flux = { [""] = E }, { _flux = E }
local clamped_x, clamped_y = { [""] = E, _x = E }, { [""] = E, _y = E }
local hinged_x, hinged_y = { [""] = E, _xx = E }, { [""] = E, _yy = E }
local sliding_x, sliding_y = { _x = E, _flux = E }, { _y = E, _flux = E }

local function diffusion(v) return div(v * grad(v)) - dx(v^2) / 4 end
local function skewed(v) return lap(v) + dx(dy(v)) / 2 end
local function zakharov(v) return -dx(lap(v)) - v * dx(v) end
local function two_way(v) return -dxxx(v) - dyyy(v) end
local function plate(v) return -lap(lap(v)) end
local function cahn_hilliard(v) return lap(v^3 / 30 - v - lap(v)) end

return side_by_side({ domain = { { 0, 2 }, { 0, 1.5 } } }, 2 + sin(2 * x - y + t + 0.3) / 2, {
  { "mixed2", diffusion, { _x = E }, flux, { _robin = { -1, 1, E } }, { _y = E } },
  { "varying2", diffusion, { _robin = { -1 - y - t, 1, E } }, value, flux, flux },
  { "skewed2", skewed, value, value, value, { _y = E } },
  { "zakharov3", zakharov, value, clamped_x, value, value },
  { "both3", two_way, value, clamped_x, value, clamped_y },
  { "plate4", plate, hinged_x, clamped_x, hinged_y, clamped_y },
  { "sliding4", cahn_hilliard, sliding_x, sliding_x, sliding_y, sliding_y },
})
