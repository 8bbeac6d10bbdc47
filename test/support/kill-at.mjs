/**
 * A preload (`node --import`) that kills the daemon at one exact step. KILL_AT is `before` or `after`, a space, and
 * `publish`, `commit` or the name of a Redis script. It does nothing until the process gets SIGUSR2.
 */
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const [when, fatalStep] = process.env.KILL_AT.split(' ');
  let armed = false;
  process.on('SIGUSR2', () => {
    armed = true;
    process.stdout.write('armed\n');
  });

  async function intercept(module, className, method, stepOf = () => method) {
    const { prototype } = (await import(`../../dist/adapters/${module}.js`))[className];
    const original = prototype[method];
    prototype[method] = async function (...args) {
      const isFatal = armed && stepOf(...args) === fatalStep;
      if (isFatal && when === 'before') process.kill(process.pid, 'SIGKILL');
      const result = await original.apply(this, args);
      if (isFatal) process.kill(process.pid, 'SIGKILL');
      return result;
    };
  }

  await intercept('kafka/sink', 'KafkaSink', 'publish');
  await intercept('kafka/partition-log', 'KafkaPartitionLog', 'commit');
  for (const method of ['script', 'replicated']) {
    await intercept('redis/connection', 'Connection', method, (name) => name);
  }
}
