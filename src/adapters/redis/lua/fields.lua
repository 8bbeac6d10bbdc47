-- Returns the fields of the state, and those of staging if it is sealed.
return { redis.call('HKEYS', state), sealed and redis.call('HKEYS', staging) or {} }
