-- Returns the descriptions of the live replicas, and forgets the others.
-- KEYS[1]  the hash that announce.lua writes
local now = redis.call('TIME')
local entries, live = redis.call('HGETALL', KEYS[1]), {}
for i = 1, #entries, 2 do
  local expiry, description = entries[i + 1]:match('^(%d+) (.*)$')
  if tonumber(expiry) > now[1] * 1000 + now[2] / 1000 then
    table.insert(live, description)
  else
    redis.call('HDEL', KEYS[1], entries[i])
  end
end
return live
