-- ARGV[3...]  names
-- Returns each one's record, or nil.
local function read(name)
  if sealed and redis.call('HEXISTS', staging, '-' .. name) == 1 then return false end
  return sealed and redis.call('HGET', staging, '+' .. name) or redis.call('HGET', state, ':' .. name)
end

local records = {}
for i = 3, #ARGV do records[i - 2] = read(ARGV[i]) end
return records
