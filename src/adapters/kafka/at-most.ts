/** Waits for `work` to end in any way, but no longer than `limit` milliseconds. */
export function atMost(limit: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(finish, limit);
    function finish() {
      clearTimeout(timer);
      resolve();
    }
    work.then(finish, finish);
  });
}
