-- Korteweg-de Vries: a tall soliton overtakes a short one, and both come out unchanged.
-- The exact solution is Hirota's, 2 (log tau)_xx.
local function wave(k, start) return exp(k * (x - start) - k^3 * t) end

local fast, slow = 1.5, 1
local a, b = wave(fast, -8), wave(slow, -3)
local tau = 1 + a + b + ((fast - slow) / (fast + slow))^2 * a * b

return {
  u_t    = -6 * u * dx(u) - dxxx(u),
  exact  = 2 * dxx(log(tau)),
  domain = { -30, 30 },

  cells  = { 100, 200, 400, 800 },
  dt     = h / 100,
  t_end  = 8,
}
