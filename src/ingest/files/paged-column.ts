const PAGE = 4096;

/** A column that is written in any order, at places that may be negative. A slot that comes twice keeps its first value. */
export class PagedColumn {
  private readonly pages = new Map<number, Float64Array>();

  write(offset: number, values: Float64Array): void {
    for (let from = 0; from < values.length;) {
      const number = Math.floor((offset + from) / PAGE);
      const page = this.pages.get(number) ?? new Float64Array(PAGE).fill(NaN);
      this.pages.set(number, page);
      for (let to = offset + from - number * PAGE; to < PAGE && from < values.length; to++, from++) {
        if (Number.isNaN(page[to])) page[to] = values[from];
      }
    }
  }

  /** The places from `first` to before `end`, which hold all that was written. The column is left empty. */
  take(first: number, end: number): Float64Array {
    const whole = new Float64Array(end - first).fill(NaN);
    for (const [number, page] of this.pages) {
      const at = number * PAGE - first;
      whole.set(page.subarray(Math.max(-at, 0), whole.length - at), Math.max(at, 0));
    }
    this.pages.clear();
    return whole;
  }
}
