/** A binary heap that gives the earliest item first. */
export class Heap<T extends { time: number }> {
  private readonly items: T[] = [];

  get first(): T | undefined {
    return this.items[0];
  }

  push(item: T): void {
    const { items } = this;
    let at = items.length;
    for (let parent; at > 0 && items[(parent = (at - 1) >> 1)].time > item.time; at = parent) items[at] = items[parent];
    items[at] = item;
  }

  dropFirst(): void {
    const { items } = this;
    const item = items.pop();
    if (!item || items.length === 0) return;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && items[child + 1].time < items[child].time) child++;
      if (items[child].time >= item.time) break;
      items[at] = items[child];
    }
    items[at] = item;
  }
}
