/** A map with a budget. To make room it drops the entries that were put longest ago. */
export class Pool<Value> {
  private readonly entries = new Map<string, { value: Value; cost: number }>();
  private spent = 0;

  constructor(private readonly budget: number) {}

  get(key: string): Value | undefined {
    return this.entries.get(key)?.value;
  }

  values(): Value[] {
    return Array.from(this.entries.values(), ({ value }) => value);
  }

  hasRoom(cost: number): boolean {
    return this.spent + cost <= this.budget;
  }

  canHold(cost: number): boolean {
    return cost <= this.budget;
  }

  put(key: string, value: Value, cost = 1): void {
    this.delete(key);
    this.entries.set(key, { value, cost });
    this.spent += cost;
    if (this.spent <= this.budget) return;
    for (const oldest of this.entries.keys()) {
      this.delete(oldest);
      if (this.spent <= this.budget) break;
    }
  }

  delete(key: string): void {
    this.spent -= this.entries.get(key)?.cost ?? 0;
    this.entries.delete(key);
  }
}
