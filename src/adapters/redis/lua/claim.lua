-- Starts a new epoch. A flush makes epochs start again, so it is the token that fences.
-- KEYS[1]  the state (see guard.lua)
-- ARGV[1]  a random token
-- Returns the epoch.
admit()
redis.call('HSET', KEYS[1], 'token', ARGV[1], 'attempt', 0, 'written', 0)
return redis.call('HINCRBY', KEYS[1], 'epoch', 1)
