// Gives the rows of one database's queries, and of its transactions, that database's keys.

import { Column, SQL, Subquery, is } from 'drizzle-orm'
import { around } from '../hooks.js'
import type { Binding } from './columns.js'
import type { Selected } from './selects.js'

export interface Session {
  prepareQuery(query: unknown, fields: Selected[] | undefined, ...rest: unknown[]): unknown
  transaction(run: (transaction: { session: Session }) => unknown, ...rest: unknown[]): unknown
}

interface Decoding {
  decoder: { mapFromDriverValue(stored: unknown): unknown }
}

const hooked = new WeakSet<Session>()

function bindField({ path, field }: Selected, binding: Binding): Selected {
  const column = binding.of(field)
  if (column !== undefined) {
    const mapFromDriverValue = { value: (stored: unknown) => column.decrypt(stored) }
    return { path, field: Object.create(field as Column, { mapFromDriverValue }) }
  }
  if (is(field, Column)) return { path, field }
  // A subquery, or SQL with `mapWith`, may decode through an encrypted column.
  const query = is(field, Subquery) ? field._.sql : is(field, SQL) ? field : (field as SQL.Aliased).sql
  const decode = (stored: unknown): unknown =>
    binding.read(() => (query as unknown as Decoding).decoder.mapFromDriverValue(stored))
  return { path, field: new SQL([]).mapWith(decode) }
}

export function hookSession(session: Session, binding: Binding): void {
  if (hooked.has(session)) return
  hooked.add(session)
  around(session, 'prepareQuery', (original) => (query, fields, ...rest) => {
    // A relational query brings a function that maps its rows, in a place that differs by dialect.
    const others = rest.map((map) =>
      typeof map === 'function' ? (...args: unknown[]) => binding.read(() => map(...args)) : map,
    )
    return original.call(
      session,
      query,
      fields?.map((field) => bindField(field, binding)),
      ...others,
    )
  })
  around(session, 'transaction', (original) => (run, ...rest) => {
    const bound: typeof run = (transaction) => {
      hookSession(transaction.session, binding)
      return run(transaction)
    }
    return original.call(session, bound, ...rest)
  })
}
