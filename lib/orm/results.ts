// Decrypts the rows of a query in place, with many tokens in each call of the addon.

import type { EncryptedColumn, Row } from './column.js'

/** Where one column's values are in a result. */
export interface Cells {
  column: EncryptedColumn
  rows: readonly Row[]
  key: string
}

/** Below this many values, the way to the thread pool and back costs more than it saves. */
const POOL_VALUES = 1000
/** Enough to keep the pool busy, and few enough that a large result is not copied whole. */
const BATCHES_IN_FLIGHT = 6

/** The objects that the rows hold under `key`: one, a list or none each. */
export function rowsBelow(rows: readonly Row[], key: string): Row[] {
  return rows.flatMap((row) => (row[key] ?? []) as Row[])
}

export function decryptNow(result: Cells[]): void {
  for (const { column, rows, key } of result) for (const batch of column.batches(rows, key)) batch.open()
}

/** The pool opens one batch while this thread copies the next. */
export async function decryptSoon(result: Cells[]): Promise<void> {
  if (result.reduce((count, { rows }) => count + rows.length, 0) < POOL_VALUES) return decryptNow(result)
  const inFlight: Promise<void>[] = []
  for (const { column, rows, key } of result) {
    for (const batch of column.batches(rows, key)) {
      const opened = batch.openInPool()
      // If an earlier batch fails, nobody waits for this one.
      opened.catch(() => {})
      if (inFlight.push(opened) > BATCHES_IN_FLIGHT) await inFlight.shift()
    }
  }
  await Promise.all(inFlight)
}
