/** A run of rows in bounded memory. When it is full, each pair gives way to the one that scored higher. */
export class Thinned<Row extends { score: number | null }> {
  rows: Row[] = [];
  /** How many rows each one that is kept stands for. */
  stride = 1;
  private count = 0;

  /** `most` is even. */
  constructor(private readonly most: number) {}

  add(row: Row): void {
    if (this.count === this.most * this.stride) {
      this.rows = this.rows.flatMap((first, i, all) => (i % 2 === 0 ? [higher(first, all[i + 1])] : []));
      this.stride *= 2;
    }
    const at = Math.floor(this.count++ / this.stride);
    this.rows[at] = at < this.rows.length ? higher(this.rows[at], row) : row;
  }
}

const higher = <Row extends { score: number | null }>(a: Row, b: Row): Row =>
  (b.score ?? -1) > (a.score ?? -1) ? b : a;
