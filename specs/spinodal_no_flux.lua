-- Case (b) of PFHub's benchmark 1: spinodal.lua between walls that nothing crosses.
local spec = require "spinodal"
local across_x, across_y = { c_x = 0, c_flux = 0 }, { c_y = 0, c_flux = 0 }

spec.boundary = { left = across_x, right = across_x, bottom = across_y, top = across_y }
return spec
