// Gives the reader that is named a list whose count is false, and prints what comes of it. Run it with a small heap.
import { AVRO_READERS, writeAvro } from './avro-readers.mjs';

const read = AVRO_READERS[process.argv[2]]({ type: 'array', items: 'double' });
try {
  read(Buffer.concat(writeAvro('long', [100_000_000, 0])));
  console.log('takes it');
} catch {
  console.log('refuses it');
}
