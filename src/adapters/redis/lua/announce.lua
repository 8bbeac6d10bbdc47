-- Adds or renews a replica. Times are Redis's own, so the replicas' clocks need not agree.
-- KEYS[1]  a hash of id -> `expiry description`
-- ARGV     the id, the description, and the lifetime in milliseconds
local now = redis.call('TIME')
local expiry = now[1] * 1000 + now[2] / 1000 + ARGV[3]
admit()
return redis.call('HSET', KEYS[1], ARGV[1], string.format('%.0f ', expiry) .. ARGV[2])
