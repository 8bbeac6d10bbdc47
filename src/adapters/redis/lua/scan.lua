-- Lists a few fields.
-- ARGV[3]  'staging', which counts as empty unless it is sealed, or 'state'
-- ARGV[4]  a scan cursor, 0 at first
-- ARGV[5]  a pattern that the fields must match
-- Returns the next cursor, the fields, and a stamp that changes with each write.
local stamp = (token or '') .. ' ' .. (written or '')
if ARGV[3] == 'staging' and not sealed then return { '0', {}, stamp } end
local hash = ARGV[3] == 'staging' and staging or state
local cursor, entries = unpack(redis.call('HSCAN', hash, ARGV[4], 'MATCH', ARGV[5], 'COUNT', 256))
local fields = {}
for i = 1, #entries, 2 do fields[#fields + 1] = entries[i] end
return { cursor, fields, stamp }
