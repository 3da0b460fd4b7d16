-- grad, div and lap. Every spec has them. Axes that the domain lacks contribute nothing.
local curvature = ... -- becomes 0, 1 / x or 2 / x, once `coordinates` is known
if not curvature then return { grad = grad, div = div, dot = dot, lap = lap } end -- under require
local derivatives = { dx, dy, dz }
local Vector = {}

local function map(f)
  return setmetatable({ f(1), f(2), f(3) }, Vector)
end

local function is_vector(v) return type(v) == "table" end

local function component(v, i)
  if not is_vector(v) then error("expected a vector, such as grad(u) or { a, b }") end
  return v[i] or 0
end

local function dot(a, b)
  local products = map(function(i) return component(a, i) * component(b, i) end)
  return products[1] + products[2] + products[3]
end

function Vector.__add(a, b) return map(function(i) return component(a, i) + component(b, i) end) end
function Vector.__sub(a, b) return map(function(i) return component(a, i) - component(b, i) end) end
function Vector.__unm(a) return map(function(i) return -a[i] end) end
function Vector.__div(a, b) return map(function(i) return component(a, i) / b end) end

function Vector.__mul(a, b)
  if is_vector(a) and is_vector(b) then return dot(a, b) end
  if is_vector(a) then a, b = b, a end
  return map(function(i) return a * component(b, i) end)
end

function Vector.__pow(a, exponent)
  if exponent ~= 2 then error("a vector can only be squared; use dot(v, v)^(p / 2) for |v|^p") end
  return dot(a, a)
end

local function grad(e) return map(function(i) return derivatives[i](e) end) end

local function div(v)
  local radial = component(v, 1)
  return dx(radial) + curvature * radial + dy(component(v, 2)) + dz(component(v, 3))
end

return { grad = grad, div = div, dot = dot, lap = function(e) return div(grad(e)) end }
