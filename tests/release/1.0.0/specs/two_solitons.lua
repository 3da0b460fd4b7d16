-- Korteweg-de Vries with two narrow solitons, after Trefethen, Spectral Methods in MATLAB, Program 27.
-- The tall one runs through the short one. The mass stays 492, and u(0, 0.005) is 473.5734.
local function soliton(k, centre) return 3 * k^2 * sech(k * (x - centre) / 2)^2 end

return {
  u_t       = -dx(u^2 / 2) - dxxx(u),
  initial   = soliton(25, -2) + soliton(16, -1),
  domain    = { -pi, pi },
  integrals = { mass = u, momentum = u^2 / 2 },

  space     = "fourier",
  cells     = 512,
  tableau   = "ark436",
  dt        = 2e-7,
  t_end     = 0.005,
}
