// The connection to DATABASE_URL, which outlasts locks and short outages.

import { setTimeout as sleep } from 'node:timers/promises'
import { badArgument } from '../../errors.js'
import type { Connection, Dialect, Table } from './database.js'
import { DatabaseFault } from './faults.js'
import * as mysql from './mysql.js'
import * as postgres from './postgres.js'
import * as sqlite from './sqlite.js'

const DIALECTS: [url: RegExp, dialect: Dialect][] = [
  [/^postgres(ql)?:\/\//i, postgres],
  [/^(mysql2?|mariadb):\/\//i, mysql],
  [/^(file:|sqlite3?:|[^:]*$|[a-z]:[\\/])/i, sqlite],
]

/** How long a fault may last, in milliseconds. */
const PATIENCE = { busy: 60_000, lost: 10_000, duplicate: 0, other: 0 }
const LONGEST_PAUSE = 500

const PART = /"(?:[^"]|"")+"|`(?:[^`]|``)+`|[^.]+/.source
const QUALIFIED = new RegExp(`^(?:(${PART})\\.)?(${PART})$`)

function unquoted(part: string): string {
  return /^(["`]).+\1$/s.test(part) ? part.slice(1, -1).replaceAll(part[0] + part[0], part[0]) : part
}

export class Session {
  #connection: Connection | undefined

  private constructor(
    private readonly url: string,
    private readonly dialect: Dialect,
  ) {}

  static async open(url: string): Promise<Session> {
    const dialect = DIALECTS.find(([start]) => start.test(url))?.[1]
    if (!dialect) throw badArgument('DATABASE_URL must start with postgres://, mysql://, mariadb:// or file:')
    const session = new Session(url, dialect)
    session.#connection = await dialect.open(url)
    return session
  }

  /** A second connection, opened on its first use. SQLite does one thing at a time, so it has none. */
  another(): Session | undefined {
    return this.dialect === sqlite ? undefined : new Session(this.url, this.dialect)
  }

  /** Repeats `work` after a fault that may pass. Without `waits`, a lock is the caller's to deal with. */
  async attempt<Result>(work: (connection: Connection) => Promise<Result>, waits = true): Promise<Result> {
    let since: number | undefined
    for (let pause = 2; ; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
      try {
        return await work((this.#connection ??= await this.dialect.open(this.url)))
      } catch (error) {
        if (!(error instanceof DatabaseFault) || (error.kind === 'busy' && !waits)) throw error
        if (error.kind === 'lost') await this.close()
        if (Date.now() - (since ??= Date.now()) >= PATIENCE[error.kind]) throw error
      }
      await sleep(pause * Math.random())
    }
  }

  async describe(typed: string): Promise<Table> {
    const [, schema, name = typed] = QUALIFIED.exec(typed) ?? []
    // Prisma names the schema so, and pg ignores that.
    const usual = this.dialect === postgres ? new URLSearchParams(this.url.split('?')[1]).get('schema') : null
    const describe = (table: string, within = usual ?? undefined): Promise<Table | undefined> =>
      this.attempt((connection) => this.dialect.describe(connection, table, within))
    const table = (await describe(unquoted(name), schema && unquoted(schema))) ?? (await describe(typed))
    // A URL that was passed by mistake must not show.
    if (!table) throw badArgument('The database has no table of that name. Letter case counts')
    if (table.refusal) throw badArgument(`Cannot rewrite ${table.sql}: ${table.refusal}`)
    return table
  }

  async close(): Promise<void> {
    const connection = this.#connection
    this.#connection = undefined
    await connection?.close()
  }
}
