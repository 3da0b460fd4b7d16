-- Barenblatt's solution with a varying a1: section 3.1.4 of Tan, Cheng and Shu, for m = 3 and 8.
local spec = require "porous_barenblatt"

spec.diffusion = "plain"
spec.a1 = each { mollified { c0 = 1.2, delta = 2.5 }, "constant" }
spec.tableau = "ars443"
spec.cells = 800
spec.dt = h
return spec
