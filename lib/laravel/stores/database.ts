// Laravel's `database` session driver.

import { badArgument } from '../../errors.js'
import { describe, isObject, toData, toOptions } from '../../values/arguments.js'
import { expiryAfter } from './expiry.js'
import { SessionStore } from './store.js'

/** The two columns that we read from Laravel's `sessions` table. */
export interface SessionRow {
  payload: string | Uint8Array
  /** Unix seconds. */
  last_activity: number | string | bigint
}

/** Many clients type a row as a record of unknown columns. It is checked when it arrives. */
type QueryResult = SessionRow | Record<string, unknown> | null | undefined

export interface DatabaseStoreOptions {
  /** Gives the row with this id, or `null` or `undefined` if there is none. The id is 40 letters and digits. */
  query: (id: string) => QueryResult | PromiseLike<QueryResult>
  /** `config('session.lifetime')`, in minutes. The default is 120. */
  lifetime?: number
}

function toUnixSeconds(value: unknown): number {
  const isDigits = typeof value === 'string' && /^-?\d+$/.test(value)
  const seconds = isDigits || typeof value === 'bigint' ? Number(value) : value
  if (typeof seconds === 'number' && Number.isFinite(seconds)) return seconds
  throw badArgument(`The row's last_activity must be a number of Unix seconds, not ${describe(value)}`)
}

/** Laravel's `database` driver, through any client. */
export function databaseStore(options: DatabaseStoreOptions): SessionStore {
  const { query, lifetime } = toOptions(options)
  if (typeof query !== 'function') throw badArgument(`query must be a function, not ${describe(query)}`)
  const isExpired = expiryAfter(lifetime)
  return new SessionStore('database', async (id) => {
    const row: unknown = await query(id)
    if (row === null || row === undefined) return null
    if (!isObject(row) || Array.isArray(row))
      throw badArgument(`query must give one row, null or undefined, not ${describe(row)}`)
    return isExpired(toUnixSeconds(row.last_activity)) ? null : toData(row.payload, "The row's payload")
  })
}
