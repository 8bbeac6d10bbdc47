import { z } from 'zod';
import { makeRoom } from '../kernel/arena.js';
import { Block, Layout, storedBlockSchema } from '../kernel/block.js';
import { kernel } from '../kernel/kernel.js';
import { storedCount } from '../snapshot.js';

export const storedCalendarSchema = z
  .object({ block: storedBlockSchema, slots: storedBlockSchema, revision: storedCount })
  .refine(({ block, slots }) => block.sensors === slots.sensors);
type StoredCalendar = z.infer<typeof storedCalendarSchema>;

const LAYOUT = new Layout('Calendar');
const SLOTS = new Layout('Slots');

/** The state of calendar.as.ts. Its slots are most of it, and change only when one closes, so they are kept apart. */
export class Calendar {
  private readonly block: Block;
  private readonly slots: Block;

  constructor(stored?: StoredCalendar) {
    this.block = new Block(LAYOUT, stored?.block);
    this.slots = new Block(SLOTS, stored?.slots);
  }

  grow(sensors: number): void {
    this.block.grow(sensors);
    this.slots.grow(sensors);
    this.bind();
  }

  bind(): void {
    this.block.bind();
    this.slots.bind();
  }

  shelve(): void {
    this.block.shelve();
    this.slots.shelve();
  }

  snapshot(): StoredCalendar {
    makeRoom();
    this.block.bind();
    return { block: this.block.snapshot()!, slots: this.slots.snapshot()!, revision: kernel.slotsRevision() };
  }

  get bytes(): number {
    return this.block.bytes + this.slots.bytes;
  }
}
