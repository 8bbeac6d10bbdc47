-- Adds a partition to the group's list.
-- KEYS[1]  the group's hash of replicas, for `admit`
-- KEYS[2]  the set of partitions
-- ARGV[1]  the partition
admit()
return redis.call('SADD', KEYS[2], ARGV[1])
