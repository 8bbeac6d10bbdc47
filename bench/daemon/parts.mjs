/** The daemon's rows of `npm run bench`. They read /proc, so they need Linux, as well as Java and Redis. */
export const parts = {
  kafka: async () => (await import('./kafka.mjs')).kafkaToKafka(),
  keys: async () => (await import('./keys.mjs')).manyKeys(),
  'over-budget': async () => (await import('./over-budget.mjs')).overBudget(),
  'container-kafka': async () => (await import('./container.mjs')).fromKafka(100_000, 5),
  'container-http': async () => (await import('./container.mjs')).overHttp(100_000, 5),
  'container-full': async () => (await import('./container.mjs')).overHttp(400_000, 1),
  repartition: async () => (await import('./repartition.mjs')).repartitioned(),
  idle: async () => (await import('./idle.mjs')).idle(),
};
