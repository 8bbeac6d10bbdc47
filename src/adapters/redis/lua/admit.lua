-- Runs before every script. `admit` is for steps that a full Redis must not refuse, since making room needs them.
-- Redis lets a script write past maxmemory once it has deleted. KEYS[1] is a hash, and no hash has this field.
local function admit() redis.call('HDEL', KEYS[1], '') end

