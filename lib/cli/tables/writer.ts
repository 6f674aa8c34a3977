// Writes batches back, without undoing what the app wrote meanwhile.

import { isDeepStrictEqual } from 'node:util'
import { badPayload } from '../../errors.js'
import { count } from '../warnings.js'
import type { Conversion, CountedChange } from './conversion.js'
import type { Connection, Row } from './database.js'
import { DatabaseFault } from './faults.js'
import { identity, rowName } from './ids.js'
import type { Layout } from './layout.js'
import type { Pages } from './pages.js'
import type { Session } from './session.js'

/** Tries for a row that the app changes each time, and for one that stays as it is. */
const MOST_RACES = 200
const MOST_IGNORED = 5
const DUPLICATES_SHOWN = 10

/** A change that did not happen, and the row as it is now. */
type Miss = [change: CountedChange, now: Row]

export class Writer {
  changed = 0
  indexes = 0
  #duplicates = 0
  readonly #duplicateNames: string[] = []

  constructor(
    private readonly session: Session,
    private readonly layout: Layout,
    private readonly pages: Pages,
    /** For the rows that changed under it. */
    private readonly again: Conversion,
  ) {}

  /** `changes` are in the order of their ids, and from one batch. */
  async write(changes: CountedChange[]): Promise<void> {
    let ignored = 0
    for (let races = 0; changes.length > 0; races++) {
      const misses = await this.#writeOrSplit(changes)
      const same = misses.find(([{ row }, now]) => isDeepStrictEqual(row, now))
      ignored = same ? ignored + 1 : 0
      if (same && ignored === MOST_IGNORED) {
        const causes = 'A trigger or rule may skip it, or the text may not be valid in its encoding'
        throw badPayload(`The update has no effect. ${causes} (${this.#nameOf(same[0])})`)
      }
      if (misses.length > 0 && races === MOST_RACES)
        throw badPayload(`The row changes faster than it can be rewritten (${this.#nameOf(misses[0][0])})`)
      changes = this.again.changesOf(misses.map(([, now]) => now))
    }
  }

  /** Refuses to end well if a row had to be left. */
  assertComplete(): void {
    if (this.#duplicates === 0) return
    const more = this.#duplicates > DUPLICATES_SHOWN ? ', and more' : ''
    throw badPayload(
      `A UNIQUE constraint refused ${count(this.#duplicates, 'row')} with the value of another row, ` +
        `left unchanged: ${this.#duplicateNames.join(', ')}${more}`,
    )
  }

  #nameOf({ row }: CountedChange): string {
    return rowName(this.layout.key, row)
  }

  /** Halving finds the row at fault, and waits for a locked one without holding up the others. */
  async #writeOrSplit(changes: CountedChange[]): Promise<Miss[]> {
    const isOne = changes.length === 1
    try {
      return await this.session.attempt((connection) => this.#transact(connection, changes), isOne)
    } catch (error) {
      if (!(error instanceof DatabaseFault) || error.kind === 'lost') throw error
      if (isOne) {
        const name = this.#nameOf(changes[0])
        if (error.kind !== 'duplicate') throw badPayload(`${error.message} (${name})`)
        if (++this.#duplicates <= DUPLICATES_SHOWN) this.#duplicateNames.push(name)
        return []
      }
    }
    const half = changes.length >> 1
    return [
      ...(await this.#writeOrSplit(changes.slice(0, half))),
      ...(await this.#writeOrSplit(changes.slice(half))),
    ]
  }

  async #transact(connection: Connection, changes: CountedChange[]): Promise<Miss[]> {
    const { statements, mayAlterWrites } = this.layout.table
    let [done, misses] = [changes, [] as Miss[]]
    try {
      await connection.run(statements.begin)
      const matched = await statements.update(connection, this.layout, changes)
      if (mayAlterWrites || matched !== changes.length)
        [done, misses] = await this.#readBack(connection, changes)
      // One that lowers an address, say, would destroy the token.
      if (done.length < matched)
        throw new DatabaseFault(
          'other',
          'A trigger or rule changes what is written, so the update was undone',
        )
      await connection.run('COMMIT')
    } catch (error) {
      await connection.run('ROLLBACK').catch(() => {})
      throw error
    }
    for (const { changed, indexes } of done) {
      this.changed += changed
      this.indexes += indexes
    }
    return misses
  }

  /** A row that is gone is in neither list. */
  async #readBack(connection: Connection, changes: CountedChange[]): Promise<[CountedChange[], Miss[]]> {
    const { key } = this.layout
    const rows = await this.pages.read(connection, { from: changes[0].row, until: changes.at(-1)?.row })
    const byId = new Map(rows.map((row) => [identity(key, row), row]))
    const [done, misses]: [CountedChange[], Miss[]] = [[], []]
    for (const change of changes) {
      const now = byId.get(identity(key, change.row))
      if (!now) continue
      if (change.next.every((cell, i) => cell === now[key.length + i])) done.push(change)
      else misses.push([change, now])
    }
    return [done, misses]
  }
}
