-- A reaction-diffusion pair: in the Gray-Scott model a pulse splits again and again.
local v = field("v")
local feed, kill = param("feed", 0.02), param("kill", 0.047)
local seed = exp(-(x / 4)^2)
local sealed = { u_x = 0, v_x = 0 }

return {
  u_t      = dxx(u) - u * v^2 + feed * (1 - u),
  v_t      = 0.01 * dxx(v) + u * v^2 - (feed + kill) * v,
  initial  = { u = 1 - seed / 2, v = seed / 4 },
  domain   = { -50, 50 },
  boundary = { left = sealed, right = sealed },

  cells    = 400,
  t_end    = 2000,
}
