-- Starts a write, and drops whatever an unfinished one left in staging.
-- ARGV[3]  the number of this attempt, which grows with each
-- Returns 1, or 0 when an earlier write must be merged first.
if tonumber(ARGV[3]) <= tonumber(attempt) then return redis.error_reply('STALE a later write has begun') end
if sealed then return 0 end
admit()
redis.call('UNLINK', staging)
redis.call('HSET', state, 'attempt', ARGV[3])
return 1
