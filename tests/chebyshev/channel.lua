-- Every kind of condition between two walls, with operators that take each way of solving. The
-- walls lie across the axis that is named, and the other is periodic.
local side_by_side = require "side_by_side"
return function(across)
  local E = "exact"
  local s, n, ds, dn = x, y, dx, dy
  if across == "x" then s, n, ds, dn = y, x, dy, dx end
  local slope, bend = "_" .. across, "_" .. across .. across
  local value, flux = { [""] = E }, { _flux = E }
  local clamped, hinged = { [""] = E, [slope] = E }, { [""] = E, [bend] = E }
  local sliding = { [slope] = E, _flux = E }

  local function diffusion(v) return div(v * grad(v)) - ds(v^2) / 4 end
  local function skewed(v) return lap(v) + dx(dy(v)) / 2 end
  local function zakharov(v) return -ds(lap(v)) + dn(dn(v)) - v * ds(v) end
  local function airy(v) return -dn(dn(dn(v))) + ds(ds(v)) end
  local function plate(v) return -lap(lap(v)) end
  local function cahn_hilliard(v) return lap(v^3 / 30 - v - lap(v)) end
  local function drift(v) return -ds(v) - dn(v) end

  local period, depth = { 0, 2 * pi }, { 0, 1.5 }
  return side_by_side({ domain = across == "x" and { depth, period } or { period, depth } },
    2 + sin(s - n + t + 0.3) / 2 + 0.1 / (3 + cos(s)), {
      { "mixed2", diffusion, { [slope] = E }, flux },
      { "robin2", diffusion, { _robin = { -1, 1, E } }, value },
      { "varying2", diffusion, { _robin = { -2 - sin(s) - t, 1, E } }, flux },
      { "skewed2", skewed, value, value },
      { "airy3", airy, value, clamped },
      { "plate4", plate, hinged, clamped },
      { "sliding4", cahn_hilliard, sliding, sliding },
      { "inflow1", drift, value },
      { "zakharov3", zakharov, value, value },
    }, across == "x" and { "left", "right" } or { "bottom", "top" })
end
