import kafkajs, { type Assigner, type Cluster, type GroupMember } from 'kafkajs';
import { z } from 'zod';

const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;

/** The name and version of kafkajs's own, so that a release that used it can share the group during an upgrade. */
const PROTOCOL = { name: 'RoundRobinAssigner', version: 0 };

const wishesSchema = z.object({
  /** The leader may not be allowed to look at another member's topics. A change here also starts a rebalance. */
  partitions: z.array(z.tuple([z.string(), z.int()])),
  /** Topics whose partitions must all go to one member. */
  together: z.array(z.string()),
});

export interface Subscriber extends z.infer<typeof wishesSchema> {
  id: string;
}

type Shares = Record<string, number[]>;

/** kafkajs's assigner deals out the leader's topics only, also to members that did not ask for them and drop them. */
export function assignerBySubscription(cluster: Cluster, together: string[]): Assigner {
  const widths = (topics: string[]) =>
    topics.map((topic): [string, number] => [topic, cluster.findTopicPartitionMetadata(topic).length]);

  function subscriberOf({ memberId, memberMetadata }: GroupMember): Subscriber {
    const { topics, userData } = MemberMetadata.decode(memberMetadata)!;
    const told = userData?.length ? wishesSchema.parse(JSON.parse(userData.toString())) : null;
    return { id: memberId, partitions: widths(topics).concat(told?.partitions ?? []), together: told?.together ?? [] };
  }

  return {
    ...PROTOCOL,
    protocol({ topics }) {
      const userData = Buffer.from(JSON.stringify({ partitions: widths(topics), together }));
      return { name: PROTOCOL.name, metadata: MemberMetadata.encode({ version: PROTOCOL.version, topics, userData }) };
    },
    assign({ members }) {
      const assignments = [...deal(members.map(subscriberOf))].map(([memberId, assignment]) => ({
        memberId,
        memberAssignment: MemberAssignment.encode({ version: PROTOCOL.version, assignment, userData: Buffer.of() }),
      }));
      return Promise.resolve(assignments);
    },
  };
}

/** Gives each partition to the least loaded of the members that read its topic. */
export function deal(subscribers: Subscriber[]): Map<string, Shares> {
  const members = subscribers
    .toSorted((a, b) => (a.id < b.id ? -1 : 1))
    .map((subscriber) => ({ ...subscriber, load: 0, shares: Object.create(null) as Shares }));
  const widths = new Map<string, number>();
  for (const [topic, width] of members.flatMap(({ partitions }) => partitions)) {
    widths.set(topic, Math.max(width, widths.get(topic) ?? 0));
  }

  for (const [topic, width] of widths) {
    const readers = members.filter(({ partitions }) => partitions.some(([name]) => name === topic));
    const keeper = readers.findLast(({ together }) => together.includes(topic));
    for (let partition = 0; partition < width; partition++) {
      const member = keeper ?? readers.reduce((least, reader) => (reader.load < least.load ? reader : least));
      (member.shares[topic] ??= []).push(partition);
      if (!keeper) member.load++;
    }
  }
  return new Map(members.map(({ id, shares }) => [id, shares]));
}
