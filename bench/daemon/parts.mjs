/** The daemon's rows of `npm run bench`. They read /proc, so they need Linux, as well as Java and Redis. */
export const parts = {
  kafka: async () => (await import('./kafka.mjs')).kafkaToKafka(),
  keys: async () => (await import('./keys.mjs')).manyKeys(),
  idle: async () => (await import('./idle.mjs')).idle(),
};
