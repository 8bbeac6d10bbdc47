-- ARGV[3...]  names
-- Returns the bytes that their records take in the state.
local bytes = 0
for i = 3, #ARGV do bytes = bytes + redis.call('HSTRLEN', state, ':' .. ARGV[i]) end
return bytes
