-- Runs before each script that needs a claim.
--
-- KEYS[1]  the state: a hash of `:name` -> record, and of the fields below
--            epoch, token  the latest claim
--            attempt       the write that the staging hash belongs to
--            written       the last write that took effect
--            sealed        present while that write is still being moved out of staging
-- KEYS[2]  staging: a hash of `+name` -> new record and `-name` -> '' for a removal
-- ARGV[1]  the caller's token, or '' to read without a claim
-- ARGV[2]  the last write that the caller saw take effect
local state, staging = KEYS[1], KEYS[2]
local token, attempt, written, sealed = unpack(redis.call('HMGET', state, 'token', 'attempt', 'written', 'sealed'))

if ARGV[1] ~= '' then
  if not token then return redis.error_reply('LOST there is no claim') end
  if token ~= ARGV[1] then return redis.error_reply('FENCED there is a later claim') end
  -- As after a failover to a replica that was behind.
  if tonumber(written) < tonumber(ARGV[2]) then return redis.error_reply('LOST a write was undone') end
end
