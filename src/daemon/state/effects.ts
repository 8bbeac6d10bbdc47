export type SideEffect = () => void;

/**
 * What a key's events do to the rest of their partition. It happens at once, unless events are being scored out of
 * turn: then it is held, to happen in the order of the log.
 */
export class Effects {
  /** Where they are being held, if they are. */
  held: SideEffect[] | null = null;

  add(effect: SideEffect): void {
    if (this.held) this.held.push(effect);
    else effect();
  }
}
