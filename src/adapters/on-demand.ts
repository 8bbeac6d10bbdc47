interface Lifecycle<T> {
  open(): Promise<T>;
  close(connection: T): Promise<void> | void;
  /** Whether the connection is still good after this error. */
  survives(error: unknown): boolean;
}

/**
 * A connection that is opened when needed and replaced after a failure. A client's own reconnection would hide the
 * cause of an outage, and resend what the daemon means to retry in its own way.
 */
export class OnDemand<T> {
  private current: Promise<T> | null = null;
  private closed = false;

  constructor(private readonly lifecycle: Lifecycle<T>) {}

  async use<R>(action: (connection: T) => Promise<R> | R): Promise<R> {
    if (this.closed) throw new Error('The connection is closed');
    const opening = (this.current ??= this.lifecycle.open());
    let opened = false;
    try {
      const connection = await opening;
      opened = true;
      return await action(connection);
    } catch (error) {
      if (this.current === opening && !(opened && this.lifecycle.survives(error))) void this.discard();
      throw error;
    }
  }

  close(): Promise<void> {
    this.closed = true;
    return this.discard();
  }

  private async discard(): Promise<void> {
    const old = this.current;
    this.current = null;
    // It may never have opened, or be broken by now. Either way it is gone.
    await old?.then((connection) => this.lifecycle.close(connection)).catch(() => {});
  }
}
