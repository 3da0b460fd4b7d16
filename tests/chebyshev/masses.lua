-- Operators under ddt that the grid inverts, with a periodic x.
local clamped, slipping, inviscid = field "clamped", field "slipping", field "inviscid"
local sobolev, wave, sealed = field "sobolev", field "wave", field "sealed"
local function euler(psi) return ddt(lap(psi)) + dy(psi) * dx(lap(psi)) - dx(psi) * dy(lap(psi)) end
local swell = 1 + sin(x + t) / 2

return {
  space  = "chebyshev",
  domain = { { 0, 2 * pi }, { 0, 1 } },
  equations = {
    clamped  = euler(clamped) - lap(lap(clamped)),
    slipping = euler(slipping) - lap(lap(slipping)) - dx(clamped),
    inviscid = euler(inviscid),
    sobolev  = ddt(sobolev - lap(sobolev) / 10) - div((1 + sobolev^2) * grad(sobolev)) + dxxx(sobolev),
    wave     = ddt(wave - lap(wave)) + dx(wave) + wave * dx(wave),
    sealed   = ddt(sealed - lap(sealed) / 10) - lap(sealed),
  },
  source = "manufactured",
  exact  = {
    clamped = y + swell * exp(y) * (y * (1 - y))^2, slipping = swell * exp(y) * (y * (1 - y))^3,
    sobolev = swell * exp(y) * y * (1 - y) + cos(x) * y, wave = swell * exp(y) * y * (1 - y),
    sealed = swell * cos(pi * y), inviscid = swell * exp(y) * y * (1 - y),
  },
  boundary = {
    bottom = { clamped = 0, clamped_y = 1, slipping = 0, slipping_yy = 0, sobolev = 0, wave = 0,
               inviscid = 0, sealed_flux = 0 },
    top    = { clamped = 1, clamped_y = 1, slipping = 0, slipping_yy = 0, sobolev = cos(x), wave = 0,
               inviscid = 0, sealed_flux = 0 },
  },
  dt    = 0.01,
  t_end = 1,
}
