-- Adds changes to staging, where no reader sees them.
-- ARGV[3]     the attempt
-- ARGV[4]     1 if the write makes room, so that a full Redis takes it too
-- ARGV[5...]  fields and values of the staging hash
if ARGV[3] ~= attempt then return redis.error_reply('STALE a later write has begun') end
if ARGV[4] == '1' then admit() end
return redis.call('HSET', staging, unpack(ARGV, 5))
