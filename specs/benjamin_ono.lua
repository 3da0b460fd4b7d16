-- The Benjamin-Ono equation of internal waves in deep water, u_t + u u_x = H u_xx, where H is
-- the Hilbert transform. The exact solution is Benjamin's periodic wave.
local function hilbert(e) return multiplier(e, function(k) return -im * sign(k) end) end
local width = param("width", 0.5)
local speed = 1 / tanh(width)

return {
  u_t    = -dx(u^2 / 2) + hilbert(dxx(u)),
  exact  = 2 * sinh(width) / (cosh(width) - cos(x - speed * t)),
  domain = { 0, 2 * pi },

  space  = "fourier",
  t_end  = 3,
}
