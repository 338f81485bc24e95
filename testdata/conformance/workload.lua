-- Touches the compiler, every kind of opcode, the collector, coroutines, errors and the libraries.
local function fib(n) return n < 2 and n or fib(n - 1) + fib(n - 2) end
print(fib(23), 7 // 2, -7 // 2, -7 % 3, 7.5 % -2, 2 ^ 53, 1 << 63, ~5, 0x7fffffffffffffff + 1, 1e308 * 10)

local seed, numbers = 42, {}
for i = 1, 20000 do
  seed = (seed * 1103515245 + 12345) & 0x7fffffff
  numbers[i] = seed % 100003
end
table.sort(numbers, function(a, b) return a > b end)
print(numbers[1], numbers[#numbers], table.concat(numbers, ",", 500, 505), select("#", table.unpack(numbers, 1, 200)))

local words, counts = {}, {}
for word in string.rep("the quick brown fox jumps over the lazy dog ", 300):gmatch("%a+") do
  if not counts[word] then words[#words + 1] = word end
  counts[word] = (counts[word] or 0) + 1
end
for _, word in ipairs(words) do io.write(("%-6s%5d %q\n"):format(word, counts[word], word:upper():reverse())) end
print(("key = (a (b) c), k2=v2"):gsub("(%w+)%s*=%s*(%b())", "%2:%1"))
print(string.unpack("<i3 z d", string.pack("<i3 z d", -70000, "packed", 1 / 3)))
print(utf8.char(233, 8364, 128512), utf8.len("héllo"), tonumber("0x1p4"), tonumber("z", 36), ("%a %5.2f"):format(0.1, math.pi))

local Vector = {}
Vector.__index = Vector
Vector.__add = function(a, b) return setmetatable({ x = a.x + b.x }, Vector) end
Vector.__lt = function(a, b) return a.x < b.x end
Vector.__call = function(self, by) return self.x * by end
Vector.__tostring = function(self) return "<" .. self.x .. ">" end
local unit = setmetatable({ x = 1.5 }, Vector)
print(unit + unit, unit < unit + unit, unit(4))

local squares = coroutine.wrap(function()
  for i = 1, math.huge do
    local _, problem = pcall(function() coroutine.yield(i * i); error({ code = i }) end)
    assert(problem.code == i)
  end
end)
local total = 0
for _ = 1, 2000 do total = total + squares() end
print(total, select(2, pcall(error)), (select(2, pcall(string.rep)):gsub(".*:", "")), load("return +"))

do
  local _ <close> = setmetatable({}, { __close = function() print("closed") end })
  for i = 10, 1, -3 do
    if i % 2 == 0 then goto continue end
    io.write(i, " ")
    ::continue::
  end
end

for _, mode in ipairs { "generational", "incremental" } do
  collectgarbage(mode)
  local weak, finalised = setmetatable({}, { __mode = "v" }), 0
  for i = 1, 30000 do weak[i] = setmetatable({ tostring(i) }, { __gc = function() finalised = finalised + 1 end }) end
  collectgarbage()
  collectgarbage()
  print(mode, next(weak), finalised)
end
print(load(string.dump(function(...) local a, b = ...; return a * b + select("#", ...) end, true))(6, 7))
print("done")
