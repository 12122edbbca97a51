import { BoundStore } from './bound-store.js';
import type { Checkpoint, Claim, StateStore, Table } from './store.js';

interface Saved extends Record<Table, Map<string, Buffer>> {
  revision: string;
  offset: number | null;
}

/** The in-process twin of the Redis store. */
export class MemoryStore extends BoundStore implements StateStore {
  private readonly partitions = new Map<number, Saved>();

  protected claimState(partition: number, revision: string): Promise<Claim> {
    const empty = { offset: null, state: new Map(), reports: new Map(), summaries: new Map() };
    const saved: Saved = { ...(this.partitions.get(partition) ?? empty), revision };
    this.partitions.set(partition, saved);
    return Promise.resolve({ offset: saved.offset, state: new Map(saved.state) });
  }

  protected saveState(partition: number, { follows, revision, offset, writes }: Checkpoint): Promise<boolean> {
    const saved = this.partitions.get(partition);
    if (saved?.revision !== follows) return Promise.resolve(saved?.revision === revision);
    for (const { table, field, value } of writes) {
      if (value === null) saved[table].delete(field);
      else saved[table].set(field, typeof value === 'string' ? Buffer.from(value) : value);
    }
    Object.assign(saved, { revision, offset });
    return Promise.resolve(true);
  }

  read(partition: number, table: Table, fields: string[]): Promise<(Buffer | null)[]> {
    return Promise.resolve(fields.map((field) => this.partitions.get(partition)?.[table].get(field) ?? null));
  }

  problem(): undefined {
    return undefined;
  }

  readAll(partition: number, table: Table): Promise<Map<string, Buffer>> {
    return Promise.resolve(new Map(this.partitions.get(partition)?.[table]));
  }
}
