import { createRequire } from 'node:module';
import kafkajs from 'kafkajs';
import type { KafkaSettings } from './settings.js';
import { decompressZstd } from './zstd.js';

// Node finds no such named exports in kafkajs, though its types declare them.
const { CompressionCodecs, CompressionTypes } = kafkajs;
const require = createRequire(import.meta.url);

export const COMPRESSION = {
  none: CompressionTypes.None,
  gzip: CompressionTypes.GZIP,
  snappy: CompressionTypes.Snappy,
  lz4: CompressionTypes.LZ4,
} satisfies Record<KafkaSettings['compression'], unknown>;

/** A producer may pick any of Kafka's four codecs, and kafkajs has only gzip. */
export function registerCodecs(): void {
  CompressionCodecs[CompressionTypes.Snappy] = require('kafkajs-snappy') as () => unknown;
  // Native code, so it is loaded only by those who need it.
  CompressionCodecs[CompressionTypes.LZ4] = () => {
    const Lz4 = require('@2l/kafkajs-lz4') as new () => { codec(): unknown };
    return new Lz4().codec();
  };
  CompressionCodecs[CompressionTypes.ZSTD] = () => ({ decompress: decompressZstd });
}
