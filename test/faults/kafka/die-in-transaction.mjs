// Preloaded into a daemon: kills it before the request that DIE_BEFORE names, in a transaction that has records.
import Broker from 'kafkajs/src/broker/index.js';

const { prototype } = Broker;
const [addPartitions, request] = [prototype.addPartitionsToTxn, prototype[process.env.DIE_BEFORE]];
let hasRecords = false;

prototype.addPartitionsToTxn = function (...args) {
  hasRecords = true;
  return addPartitions.apply(this, args);
};

prototype[process.env.DIE_BEFORE] = function (...args) {
  if (hasRecords) process.kill(process.pid, 'SIGKILL');
  return request.apply(this, args);
};
