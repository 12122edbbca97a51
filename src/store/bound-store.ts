import type { Checkpoint, Claim, FormerTopicHandler, TopicBinding, Write } from './store.js';

/** In the state table: the topic that the offset beside it counts in. The first release wrote none. */
const TOPIC_FIELD = 'topic';

const nameOf = ({ cluster, id = '' }: TopicBinding): string => `${cluster} ${id}`;

/** What both stores share: an offset is saved with its topic's identity, and given back only for that topic. */
export abstract class BoundStore {
  protected topic: TopicBinding | undefined;
  private onFormerTopic: FormerTopicHandler = () => undefined;
  /** For a claim's revision, the write that goes with the first checkpoint after it. */
  private readonly marks = new Map<number, { revision: string; write: Write }>();

  protected abstract claimState(partition: number, revision: string): Promise<Claim>;
  protected abstract saveState(partition: number, checkpoint: Checkpoint): Promise<boolean>;

  bind(topic: TopicBinding, onFormerTopic: FormerTopicHandler): void {
    [this.topic, this.onFormerTopic] = [topic, onFormerTopic];
  }

  isBoundTo(topic: TopicBinding): boolean {
    return this.topic !== undefined && nameOf(this.topic) === nameOf(topic);
  }

  async claim(partition: number, revision: string): Promise<Claim> {
    const { topic } = this;
    const claim = await this.claimState(partition, revision);
    if (!topic) return claim;
    this.marks.set(partition, { revision, write: { table: 'state', field: TOPIC_FIELD, value: nameOf(topic) } });
    const saved = claim.state.get(TOPIC_FIELD)?.toString();
    // Brokers that are upgraded begin to give an id.
    if (saved === undefined || saved === nameOf(topic) || saved === nameOf({ ...topic, id: '' })) return claim;
    this.onFormerTopic(partition, claim.offset);
    return { ...claim, offset: null };
  }

  save(partition: number, checkpoint: Checkpoint): Promise<boolean> {
    const mark = this.marks.get(partition);
    const writes = mark?.revision === checkpoint.follows ? [...checkpoint.writes, mark.write] : checkpoint.writes;
    return this.saveState(partition, { ...checkpoint, writes });
  }
}
