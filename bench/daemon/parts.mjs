/** The daemon's rows of `npm run bench`. They read /proc, so they need Linux, as well as Java and Redis. */
export const parts = {
  kafka: async () => (await import('./kafka.mjs')).kafkaToKafka(),
  keys: async () => (await import('./keys.mjs')).manyKeys(),
  container: async () => (await import('./container.mjs')).youngKeys(),
  repartition: async () => (await import('./repartition.mjs')).repartitioned(),
  idle: async () => (await import('./idle.mjs')).idle(),
};
