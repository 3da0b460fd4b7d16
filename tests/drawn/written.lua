-- Draws a problem in one of the notations, and writes it as a spec with an exact solution.
local notations, drawn = require "notations", require "problem"

local function smooth_function(draw, places, sign)
  local phase = draw.between(0, 6) + draw.sign() * draw.between(1, 2) * sign * t
  for _, place in ipairs(places) do phase = phase + draw.sign() * place end
  return draw.between(0.3, 0.6) * sin(phase) + draw.between(-0.3, 0.3)
end

-- The fields with their names, and a solution.
local function fields_of(draw, family, places, sign)
  local F, W = { family.complex and complex("u") or u }, { smooth_function(draw, places, sign) }
  if family.complex then W[1] = W[1] + im * smooth_function(draw, places, sign) end
  if family.second == "g" then F[2], W[2] = scalar("g"), smooth_function(draw, {}, sign) end
  if family.second == "v" then F[2], W[2] = field("v"), smooth_function(draw, places, sign) end
  return F, W
end

local function sources_of(keys, exact)
  local source = {}
  for name, solution in pairs(exact) do
    source[name] = keys[name .. "_t"] and ddt(solution) - keys[name .. "_t"]
                   or keys[name .. "_tt"] and ddt(ddt(solution)) - keys[name .. "_tt"]
                   or keys.equations and keys.equations[name] or -keys.constraints[name]
  end
  return source
end

-- Each term in the unknown takes energy out, and vanishes on the solution.
local function condition(kind, family, F, W, axis, outward, sign)
  local U, V, slope, D = F[1], W[1], "u_" .. ({ "x", "y" })[axis], ({ dx, dy })[axis]
  if kind == "value" then return { u = V } end
  if kind == "slope" then return { [slope] = D(V) } end
  if kind == "flux" then return { flux = family.flux(W)[axis] } end
  if kind == "radiating" then return { flux = family.flux(W)[axis] - sign * outward * (U^3 - V^3) } end
  if kind == "reacting" then return { [slope] = D(V) - outward * (exp(U) - exp(V)) } end
  if kind == "dynamic" then return { [slope] = D(V) - sign * outward * ddt(U - V) } end
  return { u = U + 20 * outward * (exp(U) - exp(V)) }
end

local function walls_of(draw, family, F, W, sign, has_centre)
  local boundary = {}
  for n, name in ipairs { "left", "right", "bottom", "top" } do
    local axis, outward = (n + 1) // 2, n % 2 == 0 and 1 or -1
    if axis <= draw.dimension and not (n == 1 and has_centre) then
      local kind = draw.one_of(family.walls)
      draw.note(name, kind)
      boundary[name] = condition(kind, family, F, W, axis, outward, sign)
      if family.second_has_walls then boundary[name].v = W[2] end
    end
  end
  return boundary
end

-- Seeds take the notations in turn. `given` may name the notation, the space and the dimension.
-- Boxes of cells are slow, and are drawn only if it asks.
return function(seed, given)
  local draw, names = drawn.drawing(seed), {}
  for name in pairs(notations) do table.insert(names, name) end
  local name, sign = given.notation or names[seed % #names + 1], draw.index(4) == 1 and -1 or 1
  draw.dimension = given.dimension or (draw.index(6) == 1 and 2 or 1)
  draw.note(name, ("in %dD%s"):format(draw.dimension, sign < 0 and " backwards" or ""))
  local family = notations[name](draw, sign)
  local periodic = not family.walled and (not family.walls or draw.sign() > 0)

  local spec, places = { domain = {}, t_end = 0.4 * sign }, {}
  for axis = 1, draw.dimension do
    spec.domain[axis] = { 0, periodic and 2 * pi or draw.between(2, 3) }
    places[axis] = ({ x, y })[axis]
  end
  local has_centre = family.radial and draw.index(4) > 1
  if family.radial then
    spec.coordinates = draw.dimension == 1 and draw.sign() > 0 and "spherical" or "cylindrical"
    spec.domain[1][1], places[1] = has_centre and 0 or 0.5, x^2 / 3
    draw.note("coordinates", spec.coordinates)
  end
  if draw.dimension == 1 then spec.domain = spec.domain[1] end

  local F, W = fields_of(draw, family, places, sign)
  for key, value in pairs(family.pose(F)) do spec[key] = value end
  spec.exact = { u = W[1], [family.second or "u"] = W[#W] }
  spec.source = draw.index(3) == 1 and "manufactured" or sources_of(family.pose(W, true), spec.exact)
  if not periodic then spec.boundary = walls_of(draw, family, F, W, sign, has_centre) end
  draw.note("ends", periodic and "periodic" or "walled")
  spec.space = given.space or family.space
               or draw.dimension == 2 and (periodic and "fourier" or "chebyshev")
               or drawn.space(draw, 1, periodic and 0 or 1)
  return drawn.with_meshes(spec, draw, draw.dimension)
end
