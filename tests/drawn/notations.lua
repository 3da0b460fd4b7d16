-- A family of problems for each notation, with drawn coefficients. `pose` gives the keys of the
-- equations as functions of the fields F, so the solution W gives their sources. `flux` is the G of
-- the first field, and `walls` lists the kinds of condition that suit it. `sign` is -1 if time runs
-- backwards.
local notations = {}

local linear_walls = { "value", "slope", "flux" }

local function diffusion(draw)
  local k = draw.named("coefficient", {
    constant = function() return 0.7 end,
    varying = function() return 1 + cos(x) * sin(t) / 3 end,
    quadratic = function(U) return 0.5 + U^2 end,
  })
  return function(F) return k(F[1]) * grad(F[1]) end
end

-- u_t = div(G) + rest(F), with any other keys.
local function diffusing(draw, sign, family)
  local flux = family.flux or diffusion(draw)
  family.walls = family.walls or linear_walls
  function family.flux(F) return sign * flux(F) end
  function family.pose(F)
    local keys = family.others and family.others(F) or {}
    keys.u_t = div(sign * flux(F)) + sign * (family.rest and family.rest(F) or 0)
    return keys
  end
  return family
end

-- change(F) = div(G).
local function implicit(draw, sign, change, walls)
  local flux = diffusion(draw)
  return { walls = walls or linear_walls, flux = function(F) return sign * flux(F) end,
           pose = function(F) return { equations = { u = change(F[1]) - div(sign * flux(F)) } } end }
end

function notations.wave(draw, sign)
  local flux, drag = diffusion(draw), draw.one_of { 0, 0.5 }
  return { walls = { "value", "slope", "flux", "dynamic" }, flux = flux,
           pose = function(F) return { u_tt = div(flux(F)) - sign * drag * ddt(F[1]) - sin(F[1]) } end }
end

function notations.mass(draw, sign)
  local size = draw.between(0.5, 2)
  return implicit(draw, sign, function(U) return ddt(size * U + U^3) end)
end

function notations.capacity(draw, sign)
  return implicit(draw, sign, function(U) return (1 + U^2 + dx(U)^2 / 4) * ddt(U) end)
end

function notations.long_wave(draw, sign)
  local length, speed = draw.between(0.2, 1), draw.between(-1, 1)
  return { walls = { "value", "slope" }, pose = function(F)
    return { equations = { u = ddt(F[1] - length * lap(F[1])) + sign * dx(speed * F[1] + F[1]^2 / 2) } }
  end }
end

function notations.nonlinear_wall(draw, sign)
  return diffusing(draw, sign, { walled = true, walls = { "radiating", "reacting", "root", "dynamic" } })
end

function notations.constraint(draw, sign)
  local elliptic = draw.sign() > 0
  draw.note("constraint", elliptic and "elliptic" or "pointwise")
  return diffusing(draw, sign, {
    second = "v", second_has_walls = elliptic, rest = function(F) return F[2] end,
    others = function(F)
      local smoothing = elliptic and div((1 + F[2]^2) * grad(F[2])) or 0
      return { constraints = { v = smoothing - F[2] - F[2]^3 + F[1] } }
    end })
end

function notations.radius(draw, sign)
  return diffusing(draw, sign, { walled = true, radial = true, rest = function(F) return -F[1]^3 end })
end

function notations.scalar(draw, sign)
  local function read(U) return integral(U^2) / 10 end
  if draw.dimension == 1 and draw.sign() > 0 then read = function(U) return at(U, 0) end end
  return diffusing(draw, sign, {
    second = "g", rest = function(F) return F[2] * F[1] end,
    others = draw.named("scalar", {
      rate = function(F) return { g_t = sign * (read(F[1]) - F[2]) } end,
      acceleration = function(F) return { g_tt = read(F[1]) - F[2] } end,
      root = function(F) return { constraints = { g = F[2] + F[2]^3 - read(F[1]) } } end,
    }) })
end

function notations.integral(draw, sign)
  return diffusing(draw, sign, { rest = function(F) return F[1] * (1 - integral(F[1]^2) / 5) end })
end

function notations.complex(draw, sign)
  local k = exp(im * draw.between(-1, 1))
  return diffusing(draw, sign, {
    complex = true, walls = { "value", "slope", "flux", "reacting" },
    flux = function(F) return k * grad(F[1]) end,
    rest = function(F) return im * abs(F[1])^2 * F[1] end })
end

function notations.multiplier(draw, sign)
  local power = draw.between(0.5, 1.5)
  local function symbol(kx, ky) return -(kx^2 + (ky or 0)^2)^(power / 2) + im * kx * abs(kx) end
  return { space = "fourier",
           pose = function(F) return { u_t = sign * (multiplier(F[1], symbol) - dx(F[1]^2) / 2) } end }
end

-- The solution's side is differentiated by hand.
function notations.variation(draw, sign)
  local stiffness = draw.between(0.3, 1)
  return { walls = { "value", "slope" }, pose = function(F, known)
    local U = F[1]
    local force = known and U^3 - U - stiffness * lap(U)
                  or variation((U^2 - 1)^2 / 4 + stiffness * grad(U)^2 / 2, U)
    return { u_t = -sign * force }
  end }
end

function notations.data(draw, sign)
  local ripple = noise { length = 2, seed = draw.index(100) }
  local line = tabulated { { -2, 0.5 }, { 0, 1 }, { 4, 2 } }
  return diffusing(draw, sign, { flux = function(F) return exp(ripple / 8) * line(F[1]) * grad(F[1]) end })
end

return notations
