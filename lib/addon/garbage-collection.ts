// Tells the modules that keep memory when a garbage collection has run.

const tasks: (() => void)[] = []

// One throwaway object tells us of each collection. A finalizer per key would cost more than the key,
// and pile up while the event loop is busy.
const collections: FinalizationRegistry<undefined> = new FinalizationRegistry(() => {
  for (const task of tasks) task()
  collections.register({}, undefined)
})
collections.register({}, undefined)

/** Runs `task` after each full garbage collection, in order of registration. */
export function afterEachCollection(task: () => void): void {
  tasks.push(task)
}
