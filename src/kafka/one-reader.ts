import kafkajs, { type PartitionAssigner } from 'kafkajs';

const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;
const [NAME, VERSION] = ['tailcast-one-reader', 0];

/** Gives every partition to the member that has been there longest. Shared out, each would see half of every link. */
export function oneReader(): PartitionAssigner {
  const userData = Buffer.from(String(Date.now()));
  const since = (metadata: Buffer): number => Number(MemberMetadata.decode(metadata)?.userData.toString());
  return ({ cluster }) => ({
    name: NAME,
    version: VERSION,
    protocol: ({ topics }) => ({ name: NAME, metadata: MemberMetadata.encode({ version: VERSION, topics, userData }) }),
    assign: ({ members, topics: [topic] }) => {
      const partitions = cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => partitionId);
      const byAge = members.toSorted((one, other) => since(one.memberMetadata) - since(other.memberMetadata));
      return Promise.resolve(
        byAge.map(({ memberId }, rank) => {
          const assignment = rank === 0 ? { [topic]: partitions } : {};
          return { memberId, memberAssignment: MemberAssignment.encode({ version: VERSION, assignment, userData }) };
        }),
      );
    },
  });
}
