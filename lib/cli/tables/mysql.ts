// MySQL and MariaDB, through `mysql2`.

import { INDEX_WIDTH, IS_VIEW, groupKeys, quote, triggerWarnings } from './catalog.js'
import type { Change, Column, Connection, Kind, Row, Shape, Statements, Table } from './database.js'
import { findDriver, missingDriver } from './drivers.js'
import { toFault } from './faults.js'
import { mysqlOptions } from './urls.js'

interface Client {
  query(sql: string): Promise<[unknown]>
  execute(sql: string, values: unknown[]): Promise<[unknown]>
  end(): Promise<void>
  destroy(): void
  on(event: 'error', listener: () => void): void
}

const backtick = (name: string): string => quote(name, '`')

/** mysql2 names errors as MySQL does, and MariaDB has other meanings for these numbers. */
const MARIADB_CODES: Record<number, string | undefined> = {
  1927: 'ER_CONNECTION_KILLED',
  1969: 'ER_STATEMENT_TIMEOUT',
  4025: 'ER_CONSTRAINT_FAILED',
}

function fail(error: unknown): never {
  throw toFault(error, MARIADB_CODES[(error as { errno: number }).errno])
}

/** Outside strict mode, a value is cut to fit. The wait for a lock is the shortest that each server has. */
const SESSION = `SET NAMES utf8mb4, sql_mode = 'STRICT_ALL_TABLES', autocommit = 1, sql_safe_updates = 0,
  sql_quote_show_create = 1, innodb_lock_wait_timeout = IF(VERSION() LIKE '%MariaDB%', 0, 1)`

export async function open(uri: string): Promise<Connection> {
  const mysql =
    findDriver<{ createConnection(options: object): Promise<Client> }>('mysql2/promise') ??
    missingDriver('mysql2')
  let client: Client | undefined
  try {
    client = await mysql.createConnection({ ...mysqlOptions(uri), charset: 'utf8mb4', rowsAsArray: true })
    // The next query fails too, and reports it.
    client.on('error', () => {})
    await client.query(SESSION)
  } catch (error) {
    client?.destroy()
    fail(error)
  }
  const connected = client
  const query = async (sql: string, values: unknown[] = []): Promise<unknown> => {
    try {
      return (await (values.length > 0 ? connected.execute(sql, values) : connected.query(sql)))[0]
    } catch (error) {
      return fail(error)
    }
  }
  return {
    select: (sql, values) => query(sql, values) as Promise<Row[]>,
    run: async (sql, values) => ((await query(sql, values)) as { affectedRows: number }).affectedRows,
    close: () => connected.end().catch(() => connected.destroy()),
  }
}

const KINDS: [type: RegExp, kind: Kind][] = [
  [/^(\w*char|\w*text)\b/, 'text'],
  [/^(tiny|small|medium|big)?int\b/, 'integer'],
  [/^decimal/, 'decimal'],
  [/^uuid/, 'uuid'],
  [/^(\w*binary|\w*blob)\b/, 'binary'],
]

/** They sort in one order and compare with text in another, or lose digits as text. */
const UNFIT_FOR_PAGING = /^(enum|set|bit|float|double)\b/

const TABLE = `
  SELECT TABLE_SCHEMA, TABLE_NAME, TABLE_TYPE, TRANSACTIONS
  FROM information_schema.TABLES LEFT JOIN information_schema.ENGINES USING (ENGINE)
  WHERE TABLE_SCHEMA = COALESCE(?, DATABASE()) AND TABLE_NAME = ?`

const COLUMNS = `
  SELECT COLUMN_NAME, CAST(COLUMN_TYPE AS CHAR), CHARACTER_MAXIMUM_LENGTH, IS_NULLABLE, EXTRA,
    CHARACTER_SET_NAME, COLLATION_NAME
  FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ? ORDER BY ORDINAL_POSITION`

const INDEXES = `
  SELECT INDEX_NAME, COLUMN_NAME, NON_UNIQUE FROM information_schema.STATISTICS
  WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ? ORDER BY INDEX_NAME <> 'PRIMARY', INDEX_NAME, SEQ_IN_INDEX`

const LINKED = `
  SELECT COLUMN_NAME FROM information_schema.KEY_COLUMN_USAGE
  WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ? AND REFERENCED_TABLE_NAME IS NOT NULL
  UNION SELECT REFERENCED_COLUMN_NAME FROM information_schema.KEY_COLUMN_USAGE
  WHERE TABLE_SCHEMA = ? AND REFERENCED_TABLE_NAME = ?`

const TRIGGERS = `
  SELECT TRIGGER_NAME FROM information_schema.TRIGGERS
  WHERE EVENT_OBJECT_SCHEMA = ? AND EVENT_OBJECT_TABLE = ? AND EVENT_MANIPULATION = 'UPDATE'`

interface MysqlColumn extends Column {
  charset: string | null
  collation: string | null
  /** What follows the type in its definition. */
  attributes: string
  isIndexed: boolean
  /** Whether it has `ON UPDATE CURRENT_TIMESTAMP`. */
  isStamped: boolean
}

export async function describe(
  connection: Connection,
  name: string,
  schema?: string,
): Promise<Table | undefined> {
  const [found] = await connection.select(TABLE, [schema ?? null, name])
  if (!found) return undefined
  const [ownSchema, ownName, kind, hasTransactions] = found as string[]
  const sql = `${backtick(ownSchema)}.${backtick(ownName)}`
  const place = [ownSchema, ownName]
  const isView = kind.includes('VIEW')
  const lines = isView
    ? []
    : String((await connection.select(`SHOW CREATE TABLE ${sql}`))[0][1]).split(/,?\n/)
  const indexes = await connection.select(INDEXES, place)
  const linked = (await connection.select(LINKED, [...place, ...place])).flat()
  const columns = ((await connection.select(COLUMNS, place)) as string[][]).map(
    ([column, type, width, isNullable, extra, charset, collation]): MysqlColumn => {
      const start = `  ${backtick(column)} ${type}`
      const attributes = lines.find((line) => line.startsWith(start))?.slice(start.length) ?? ''
      // MariaDB's JSON is text with a check.
      const isJson = attributes.includes('CHECK (json_valid(')
      return {
        name: column,
        sql: backtick(column),
        kind: isJson ? 'other' : (KINDS.find(([types]) => types.test(type))?.[1] ?? 'other'),
        type: isJson ? 'json' : type,
        width: Number(width ?? Infinity),
        isNullable: isNullable === 'YES',
        isGenerated: /(VIRTUAL|STORED) GENERATED/.test(extra),
        isLinked: linked.includes(column),
        charset,
        collation,
        attributes,
        isIndexed: indexes.some(([, indexed]) => indexed === column),
        isStamped: /on update/i.test(extra),
      }
    },
  )
  const warnings = triggerWarnings((await connection.select(TRIGGERS, place)).flat())
  if (kind === 'SYSTEM VERSIONED')
    warnings.push(`the table's history keeps the old values. Afterwards, run DELETE HISTORY FROM ${sql};`)
  const unsafe = `its engine cannot undo a failed batch. Run: ALTER TABLE ${sql} ENGINE = InnoDB;`
  const unique = indexes.filter(([, , repeats]) => Number(repeats) === 0)
  const fit = columns.filter(({ type }) => !UNFIT_FOR_PAGING.test(type))
  return {
    name: ownName,
    sql,
    columns,
    uniqueKeys: [...groupKeys(unique, fit).values()],
    refusal: isView ? IS_VIEW : hasTransactions === 'YES' ? undefined : unsafe,
    warnings,
    // Only a user who may create triggers is sure to see them.
    mayAlterWrites: true,
    statements: new MysqlStatements(sql, columns),
  }
}

/** The widest that an index takes whole in utf8mb4. */
const INDEXED_WIDTH = 768
const TEXT_WIDTH = 2 ** 16 - 1

class MysqlStatements implements Statements {
  readonly from: string
  readonly begin = 'START TRANSACTION'
  readonly comparesRows = false

  constructor(
    private readonly table: string,
    private readonly columns: MysqlColumn[],
  ) {
    this.from = `${table} AS t`
  }

  read({ kind, sql }: Column): string {
    if (kind === 'text') return `t.${sql}`
    if (kind === 'binary') return `LOWER(HEX(t.${sql}))`
    // The sum drops the zeros of ZEROFILL, as the app's driver does.
    return `CAST(t.${sql}${kind === 'integer' ? ' + 0' : ''} AS CHAR)`
  }

  sorted(column: Column): string {
    return `t.${column.sql}`
  }

  parameter(column: MysqlColumn): string {
    return this.#fromText(column, '?')
  }

  /** Left as text, it would be compared with a number as a double. */
  #fromText({ kind, type, charset, collation }: MysqlColumn, text: string): string {
    if (kind === 'integer') return `CAST(${text} AS ${type.includes('unsigned') ? 'UNSIGNED' : 'SIGNED'})`
    if (kind === 'decimal') return `CAST(${text} AS ${type.split(' ')[0]})`
    if (kind === 'binary') return `UNHEX(${text})`
    return kind === 'text' ? `CONVERT(${text} USING ${charset}) COLLATE ${collation}` : text
  }

  update(connection: Connection, { key, written, read }: Shape, changes: Change[]): Promise<number> {
    const cells = [...read, ...written].map((_, i) => `c${i} LONGTEXT CHARACTER SET utf8mb4 PATH '$[${i}]'`)
    const conditions = (read as MysqlColumn[]).map((column, i) => {
      if (i < key.length) return `t.${column.sql} = ${this.#fromText(column, `v.c${i}`)}`
      const [now, before] =
        column.kind === 'text'
          ? [`t.${column.sql}`, `CONVERT(v.c${i} USING ${column.charset})`]
          : [this.read(column), `v.c${i}`]
      return `CAST(${now} AS BINARY) <=> CAST(${before} AS BINARY)`
    })
    const assignments = [
      ...written.map((column, i) => `t.${column.sql} = v.c${read.length + i}`),
      // The row means what it meant before, so it keeps its time.
      ...this.columns.filter(({ isStamped }) => isStamped).map(({ sql }) => `t.${sql} = t.${sql}`),
    ]
    const sql = `UPDATE JSON_TABLE(?, '$[*]' COLUMNS (${cells})) AS v
      STRAIGHT_JOIN ${this.from} ON ${conditions.join(' AND ')} SET ${assignments}`
    return connection.run(sql, [JSON.stringify(changes.map(({ row, next }) => row.concat(next)))])
  }

  async canHold(connection: Connection, { charset }: MysqlColumn, characters: string): Promise<boolean> {
    const sql = `SELECT CAST(CONVERT(? USING ${charset}) AS CHAR)`
    return (await connection.select(sql, [characters]))[0][0] === characters
  }

  /** `MODIFY` drops each attribute that it does not repeat. */
  alter({ sql, kind, attributes, isNullable, isIndexed }: MysqlColumn, width: number): string {
    const needsVarchar = isIndexed || attributes.includes(" DEFAULT '")
    const text = width > TEXT_WIDTH ? 'LONGTEXT' : 'TEXT'
    const type =
      needsVarchar && width <= INDEXED_WIDTH ? `VARCHAR(${width > 255 ? INDEXED_WIDTH : 255})` : text
    const modify = `ALTER TABLE ${this.table} MODIFY ${sql}`
    if (kind === 'text') return `${modify} ${type}${attributes};`
    const fresh = `${isIndexed ? type : 'LONGTEXT'} CHARACTER SET utf8mb4${isNullable ? '' : ' NOT NULL'}`
    return `SET sql_mode = 'STRICT_ALL_TABLES'; ${modify} ${fresh};`
  }

  addIndexColumn(name: string): string {
    const type = `VARCHAR(${INDEX_WIDTH}) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin`
    return `ALTER TABLE ${this.table} ADD COLUMN ${backtick(name)} ${type};`
  }
}
