import type { Cluster } from 'kafkajs';
import { DiagnosedError } from '../../daemon/errors.js';
import { isProtocolError } from './diagnose.js';
import { Decoder, Encoder, protocolErrors, type RawBroker } from './internals.js';

const METADATA = { apiKey: 3, apiName: 'Metadata', apiVersion: 10 };
const NO_ID = Buffer.alloc(16);
const NO_TAGS = 0;

export interface TopicDescription {
  /** New each time the topic is created. Null before Kafka 2.8. */
  identity: string | null;
  partitions: number;
}

/**
 * Asks a broker about an input topic. Only its id tells a recreated topic from the old one, and kafkajs stops at
 * version 6 of this request, four short of the first that has ids.
 * With `autoCreate`, a broker that creates topics on first use may do so.
 */
export async function describeTopic(cluster: Cluster, topic: string, autoCreate = false): Promise<TopicDescription> {
  try {
    await cluster.refreshMetadataIfNecessary();
    const broker = (await cluster.findControllerBroker()) as RawBroker;
    if (broker.versions[METADATA.apiKey].maxVersion < METADATA.apiVersion) {
      const { topicMetadata } = await broker.metadata([topic]);
      return { identity: null, partitions: topicMetadata[0].partitionMetadata.length };
    }
    const request = { ...METADATA, encode: () => encodeRequest(topic, autoCreate) };
    const response = { decode: decodeResponse, parse: (description: TopicDescription) => description };
    return await broker.connectionPool.send({ request, response });
  } catch (error) {
    if (!isProtocolError(error, /^UNKNOWN_TOPIC_OR_PARTITION$/)) throw error;
    const remedy = 'Create it, or correct kafka.topics.input.';
    throw new DiagnosedError('input-topic-missing', `The input topic ${topic} does not exist.`, remedy);
  }
}

// In this version a list starts with its length plus one, and each header and structure ends with its tags.
function encodeRequest(topic: string, autoCreate: boolean): Encoder {
  const encoder = new Encoder().writeUVarInt(NO_TAGS);
  encoder.writeUVarInt(2).writeBuffer(NO_ID).writeUVarIntString(topic).writeUVarInt(NO_TAGS);
  const withPermissions = false;
  return encoder
    .writeBoolean(autoCreate)
    .writeBoolean(withPermissions)
    .writeBoolean(withPermissions)
    .writeUVarInt(NO_TAGS);
}

function decodeResponse(bytes: Buffer): TopicDescription {
  const decoder = new Decoder(bytes);
  skipToTopic(decoder);
  const errorCode = decoder.readInt16();
  if (errorCode !== 0) throw protocolErrors.createErrorFromCode(errorCode);
  decoder.readUVarIntString(); // name
  const id = decoder.readBytes(NO_ID.length);
  decoder.forward(1); // is internal
  return { identity: id.equals(NO_ID) ? null : id.toString('base64url'), partitions: decoder.readUVarInt() - 1 };
}

function skipToTopic(decoder: Decoder): void {
  decoder.readTaggedFields();
  decoder.forward(4); // throttle time
  for (let brokers = decoder.readUVarInt() - 1; brokers > 0; brokers--) {
    decoder.forward(4); // node id
    decoder.readUVarIntString(); // host
    decoder.forward(4); // port
    decoder.readUVarIntString(); // rack
    decoder.readTaggedFields();
  }
  decoder.readUVarIntString(); // cluster id
  decoder.forward(4); // controller id
  decoder.readUVarInt(); // number of topics
}
