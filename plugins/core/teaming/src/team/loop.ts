/**
 * Gives a function that asks for `task` to run. Requests that come while it runs become one further run.
 * A failure goes to `failed`; the caller's next request, or its timer, tries again.
 */
export function coalesced(task: () => Promise<void>, failed: (error: unknown) => void): () => void {
  let running = false;
  let wanted = false;
  async function run(): Promise<void> {
    running = true;
    while (wanted) {
      wanted = false;
      await task().catch(failed);
    }
    running = false;
  }
  return () => {
    wanted = true;
    if (!running) void run();
  };
}
