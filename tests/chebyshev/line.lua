-- Every kind of condition, on equations of orders 1 to 4.
local side_by_side = require "side_by_side"
local E = "exact"
local value, flux = { [""] = E }, { _flux = E }
local clamped, hinged = { [""] = E, _x = E }, { [""] = E, _xx = E }
local value_and_robin = { [""] = E, _robin = { 1, 1, E } }

local function first(v) return -dx(v^2) / 20 end
local function second(v) return dx(v * dx(v)) - dx(v^2) / 4 end
local function third(v) return -dxxx(v) - v * dx(v) end
local function mirrored(v) return dx(v * dxx(v)) + dx(v) end
local function fourth(v) return -dxx(v * dxx(v)) end
local function film(v) return -dx(v * dxxx(v)) end
local function linear(v) return -dxxxx(v) - dxx(v) end

return side_by_side({ domain = { 0, 2 }, stage_boundary = "corrected" }, 2 + sin(2 * x + t + 0.3) / 2, {
  { "inflow", first, value, {} },
  { "dirichlet2", second, value, value },
  { "neumann2", second, { _x = E }, { _x = E } },
  { "robin2", second, flux, { _robin = { 2, 1, E } } },
  { "varying2", second, { _robin = { -1 - t, 1, E } }, flux },
  { "clamped3", third, value, clamped },
  { "free3", third, value, { _x = E, _xx = E } },
  { "bent3", third, { _xx = E }, clamped },
  { "robin3", mirrored, value_and_robin, flux },
  { "clamped4", fourth, clamped, clamped },
  { "hinged4", fourth, hinged, hinged },
  { "sliding4", fourth, { _x = E, _flux = E }, { _x = E, _xxx = E } },
  { "free4", fourth, { _xx = E, _xxx = E }, value_and_robin },
  { "film4", film, clamped, { _x = E, _flux = E } },
  { "loaded4", linear, { [""] = E, _flux = E }, { _xx = E, _flux = E } },
})
