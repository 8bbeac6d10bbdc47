-- Moves a few sealed changes from staging to the state. Readers see no difference.
-- ARGV[3]  a scan cursor, 0 at first
-- Returns the next cursor, or nil when all are moved.
if not sealed then return nil end
admit()
local cursor, changes = unpack(redis.call('HSCAN', staging, ARGV[3], 'COUNT', 64))
for i = 1, #changes, 2 do
  local sign, field = changes[i]:sub(1, 1), ':' .. changes[i]:sub(2)
  redis.call('HDEL', staging, changes[i])
  if sign == '+' then redis.call('HSET', state, field, changes[i + 1]) else redis.call('HDEL', state, field) end
end
if redis.call('EXISTS', staging) == 1 then return cursor end
redis.call('HDEL', state, 'sealed')
return nil
