import kafkajs, { type ICustomPartitioner } from 'kafkajs';

const REMEMBERED_KEYS = 16_384;

/** The Java client's partitioner. kafkajs hashes with BigInt, slowly, so its answers are remembered. */
export const createPartitioner: ICustomPartitioner = () => {
  const partitionOf = kafkajs.Partitioners.DefaultPartitioner();
  const byLayout = new WeakMap<object, Map<string, number>>();
  return (args) => {
    const { key } = args.message;
    if (typeof key !== 'string') return partitionOf(args);
    let known = byLayout.get(args.partitionMetadata);
    if (!known || known.size >= REMEMBERED_KEYS)
      byLayout.set(args.partitionMetadata, (known = new Map<string, number>()));
    if (!known.has(key)) known.set(key, partitionOf(args));
    return known.get(key)!;
  };
};
