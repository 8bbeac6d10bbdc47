-- Makes all of staging part of the checkpoint, in one step whatever its size.
-- ARGV[3]  the attempt
-- ARGV[4]  how many changes it staged
if ARGV[3] ~= attempt then return redis.error_reply('STALE a later write has begun') end
if redis.call('HLEN', staging) ~= tonumber(ARGV[4]) then return redis.error_reply('STALE staged changes are gone') end
admit()
return redis.call('HSET', state, 'sealed', 1, 'written', attempt)
