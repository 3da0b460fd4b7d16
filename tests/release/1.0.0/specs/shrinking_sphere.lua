-- Allen-Cahn in 3D: a ball of one phase shrinks by its mean curvature, so that its radius follows
-- r^2 = r0^2 - 4 t. The volume that it reports includes the blurred layer.
local width = param("width", 0.05) -- of the layer between the phases
local radius = param("radius", 0.6)
local side = { -1, 1 }

return {
  u_t       = lap(u) + (u - u^3) / (2 * width^2),
  initial   = tanh((radius - sqrt(x^2 + y^2 + z^2)) / (2 * width)),
  domain    = { side, side, side },
  integrals = { volume = (1 + u) / 2 },

  cells     = 20,
  dt        = 0.002,
  t_end     = 0.04,
}
