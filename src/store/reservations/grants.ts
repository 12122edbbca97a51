/** A reservation that this replica made. `number` counts all that it has made. */
interface Grant {
  number: number;
  value: string;
  /** In epoch milliseconds. */
  until: number;
}

/** The reservations that this replica has made and that may still stand, kept in case the store loses them. */
export class Grants {
  private readonly byLink = new Map<string, Map<string, Grant>>();

  add(link: string, id: string, grant: Grant): void {
    this.byLink.set(link, (this.byLink.get(link) ?? new Map<string, Grant>()).set(id, grant));
  }

  delete(link: string, ids: Iterable<string> = this.byLink.get(link)?.keys() ?? []): void {
    const grants = this.byLink.get(link);
    for (const id of ids) grants?.delete(id);
    if (grants?.size === 0) this.byLink.delete(link);
  }

  /** The link's grants after the one with this number, oldest first. */
  after(link: string, number: number): [id: string, grant: Grant][] {
    return [...(this.byLink.get(link) ?? [])]
      .filter(([, grant]) => grant.number > number)
      .sort(([, one], [, other]) => one.number - other.number);
  }

  /** Lets go of the grants whose time is over, and gives the links that still have some. */
  links(now: number): string[] {
    for (const [link, grants] of this.byLink)
      for (const [id, { until }] of grants) if (until < now) this.delete(link, [id]);
    return [...this.byLink.keys()];
  }
}
