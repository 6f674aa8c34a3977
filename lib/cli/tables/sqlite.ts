// SQLite, through `better-sqlite3` or `node:sqlite`.

import { IS_VIEW, groupKeys, quote, triggerWarnings } from './catalog.js'
import type { Cell, Change, Column, Connection, Kind, Row, Shape, Statements, Table } from './database.js'
import { findDriver, missingDriver } from './drivers.js'
import { toFault } from './faults.js'
import { sqlitePath } from './urls.js'

/** The first two methods are better-sqlite3's, and the next two Node's. */
interface Statement {
  raw?(): void
  safeIntegers?(): void
  setReturnArrays?(on: boolean): void
  setReadBigInts?(on: boolean): void
  all(...values: unknown[]): object[]
  run(...values: unknown[]): { changes: number }
}

interface Database {
  prepare(sql: string): Statement
  exec(sql: string): void
  close(): void
}

type Driver = new (path: string) => Database

/** `node:sqlite` has only their numbers. The low byte of one is its family. */
const CODES: Record<number, string | undefined> = {
  5: 'BUSY',
  6: 'LOCKED',
  8: 'READONLY',
  13: 'FULL',
  14: 'CANTOPEN',
  19: 'CONSTRAINT',
  26: 'NOTADB',
  1811: 'CONSTRAINT_TRIGGER',
  2067: 'CONSTRAINT_UNIQUE',
}

async function guarded<Result>(work: () => Result): Promise<Result> {
  try {
    return work()
  } catch (error) {
    const { errcode } = error as { errcode?: number }
    throw toFault(error, errcode ? `SQLITE_${CODES[errcode] ?? CODES[errcode & 0xff] ?? errcode}` : undefined)
  }
}

function loadDriver(): Driver {
  try {
    const Better = findDriver<Driver>('better-sqlite3')
    // It loads its addon only now, and that may have been built for another Node.
    if (Better) new Better(':memory:').close()
    if (Better) return Better
  } catch {}
  return (
    findDriver<{ DatabaseSync: Driver }>('node:sqlite')?.DatabaseSync ??
    missingDriver('better-sqlite3', ' with this Node, or use Node 22.13 or later, which has node:sqlite')
  )
}

export function open(url: string): Promise<Connection> {
  const Driver = loadDriver()
  return guarded(() => {
    const path = sqlitePath(url)
    // Either driver would create it.
    if (path === undefined) throw Object.assign(new Error(), { code: 'SQLITE_CANTOPEN' })
    const database = new Driver(path)
    // Without secure_delete, the file's free space would keep the plaintext.
    database.exec('PRAGMA busy_timeout = 250; PRAGMA secure_delete = ON')
    const statements = new Map<string, Statement>()
    const prepared = (sql: string): Statement =>
      statements.get(sql) ?? (statements.set(sql, database.prepare(sql)).get(sql) as Statement)
    return {
      select: (sql, values = []) => guarded(() => selectRows(prepared(sql), values)),
      run: (sql, values = []) => guarded(() => prepared(sql).run(...values).changes),
      close: async () => close(database),
    }
  })
}

/** While the app has the database open, closing alone leaves the old pages in the file, and the new in its log. */
function close(database: Database): void {
  try {
    const [[changes]] = selectRows(database.prepare('SELECT total_changes()'), [])
    if (changes !== 0n) database.exec('PRAGMA wal_checkpoint(TRUNCATE)')
  } catch {
    // The app's next checkpoint does it.
  }
  database.close()
}

function selectRows(statement: Statement, values: unknown[]): Row[] {
  statement.raw?.()
  statement.safeIntegers?.()
  statement.setReturnArrays?.(true)
  statement.setReadBigInts?.(true)
  const rows = statement.all(...values)
  return (Array.isArray(rows[0]) ? rows : rows.map(Object.values)) as Row[]
}

/** By SQLite's rules of affinity. In any other column, text that looks like a number becomes one. */
const KINDS: [type: RegExp, kind: Kind][] = [
  [/INT/i, 'integer'],
  [/CHAR|CLOB|TEXT/i, 'text'],
  [/BLOB/i, 'binary'],
  [/^$/, 'loose'],
]

const TABLE = `SELECT name, type, sql FROM sqlite_master WHERE type IN ('table', 'view') AND name = ?`
const COLUMNS = 'SELECT name, type, "notnull", hidden, pk FROM pragma_table_xinfo(?)'

const KEYS = `
  SELECT i.name AS "index", part.name, part.coll, i.origin
  FROM pragma_index_list(?) i, pragma_index_xinfo(i.name) part
  WHERE i."unique" AND NOT i.partial AND part.key ORDER BY i.origin <> 'pk', i.name, part.seqno`

const LINKED = `
  SELECT lower("from") FROM pragma_foreign_key_list(?)
  UNION SELECT lower(link."to") FROM sqlite_master other, pragma_foreign_key_list(other.name) link
  WHERE other.type = 'table' AND link."table" = ? COLLATE NOCASE`

const TRIGGERS = `SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE`

const ROWID: Column = {
  name: 'rowid',
  sql: '_rowid_',
  kind: 'integer',
  type: 'INTEGER',
  width: Infinity,
  isNullable: false,
  isGenerated: true,
  isLinked: false,
}

export async function describe(
  connection: Connection,
  name: string,
  schema = 'main',
): Promise<Table | undefined> {
  const [found] = schema === 'main' ? await connection.select(TABLE, [name]) : []
  if (!found) return undefined
  const [, kind, definition] = found as string[]
  const linked = (await connection.select(LINKED, [name, name])).flat()
  const described = (await connection.select(COLUMNS, [name])) as [string, string, bigint, bigint, bigint][]
  const columns = described.map(([column, type, isRequired, hidden]): Column => ({
    name: column,
    sql: quote(column),
    kind: KINDS.find(([types]) => types.test(type))?.[1] ?? 'other',
    type,
    width: Infinity,
    isNullable: !isRequired,
    isGenerated: hidden > 0,
    isLinked: linked.includes(column.toLowerCase()),
  }))
  const parts = await connection.select(KEYS, [name])
  const keys = groupKeys(parts, columns)
  const uniqueKeys = [...keys.values()]
  // An INTEGER PRIMARY KEY is the rowid, and has no index.
  if (!parts.some(([, , , origin]) => origin === 'pk')) {
    const rowid = columns.find((_, i) => described[i][4] > 0) ?? ROWID
    if (rowid === ROWID) columns.push(ROWID)
    rowid.isNullable = false
    uniqueKeys.unshift([rowid])
  }
  const collationOf = (column: Column, key: Column[]): Cell | undefined =>
    parts.find(([index, part]) => keys.get(index) === key && part === column.name)?.[2]
  const triggers = await connection.select(TRIGGERS, [name])
  const onUpdate = triggers.filter(([, sql]) => /\bUPDATE\b[^]*\bON\b[^]*\bBEGIN\b/i.test(sql as string))
  return {
    name,
    sql: quote(name),
    columns,
    uniqueKeys,
    refusal: kind === 'view' || /^CREATE VIRTUAL/i.test(definition) ? IS_VIEW : undefined,
    warnings: triggerWarnings(onUpdate.map(([trigger]) => trigger)),
    mayAlterWrites: triggers.length > 0,
    hasTypedCells: true,
    statements: new SqliteStatements(quote(name), /\bCONFLICT\b/i.test(definition), collationOf),
  }
}

/** A statement for many rows saves a fifth of the time of one for each. */
const PARAMETERS_AT_ONCE = 350

class SqliteStatements implements Statements {
  readonly from: string
  readonly begin = 'BEGIN IMMEDIATE'
  readonly comparesRows = true

  constructor(
    private readonly table: string,
    /** `ON CONFLICT REPLACE` would delete the row that an index collides with. */
    private readonly resolvesConflicts: boolean,
    private readonly collationOf: (column: Column, key: Column[]) => Cell | undefined,
  ) {
    this.from = `${table} AS t`
  }

  read(column: Column): string {
    return `t.${column.sql}`
  }

  sorted(column: Column, key: Column[]): string {
    const collation = this.collationOf(column, key)
    return `t.${column.sql}${collation ? ` COLLATE ${quote(collation as string)}` : ''}`
  }

  parameter(): string {
    return '?'
  }

  async update(connection: Connection, { key, written, read }: Shape, changes: Change[]): Promise<number> {
    const conditions = read.map((column, i) =>
      i < key.length
        ? `${this.sorted(column, key)} = v.column${i + 1}`
        : `t.${column.sql} COLLATE BINARY IS v.column${i + 1}`,
    )
    const assignments = written.map(({ sql }, i) => `${sql} = v.column${read.length + i + 1}`)
    const parameters = [...read, ...written].map(() => '?')
    const most = Math.ceil(PARAMETERS_AT_ONCE / parameters.length)
    let matched = 0
    for (let start = 0, rows = most; start < changes.length; start += rows) {
      // Two sizes, and so two statements to keep.
      if (changes.length - start < most) rows = 1
      const values: Cell[] = []
      for (const { row, next } of changes.slice(start, start + rows)) values.push(...row, ...next)
      const sql = `UPDATE ${this.resolvesConflicts ? 'OR ABORT ' : ''}${this.from} SET ${assignments}
        FROM (VALUES ${Array(rows).fill(`(${parameters})`)}) AS v WHERE ${conditions.join(' AND ')}`
      matched += await connection.run(sql, values)
    }
    return matched
  }

  async canHold(): Promise<boolean> {
    return true
  }

  /** SQLite cannot change a column's type. */
  alter({ name, sql }: Column): string {
    const [table, fresh] = [this.table, quote(`${name}_text`)]
    return (
      `ALTER TABLE ${table} ADD COLUMN ${fresh} TEXT; UPDATE ${table} SET ${fresh} = CAST(${sql} AS TEXT); ` +
      `ALTER TABLE ${table} DROP COLUMN ${sql}; ALTER TABLE ${table} RENAME COLUMN ${fresh} TO ${sql};`
    )
  }

  addIndexColumn(name: string): string {
    return `ALTER TABLE ${this.table} ADD COLUMN ${quote(name)} TEXT;`
  }
}
