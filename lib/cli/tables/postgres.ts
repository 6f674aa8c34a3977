// PostgreSQL, through `pg`. It keeps no state in the session, so a pooler may stand in between.

import { IS_VIEW, groupKeys, quote, triggerWarnings } from './catalog.js'
import type { Cell, Change, Column, Connection, Kind, Row, Shape, Statements, Table } from './database.js'
import { findDriver, missingDriver } from './drivers.js'
import { DatabaseFault, toFault } from './faults.js'

interface Client {
  connect(): Promise<unknown>
  query(query: object): Promise<{ rows: Row[]; rowCount: number }>
  end(): Promise<void>
  on(event: 'error', listener: () => void): void
}

const AS_TEXT = { getTypeParser: () => (text: string) => text }

export async function open(connectionString: string): Promise<Connection> {
  const pg = findDriver<{ Client: new (options: object) => Client }>('pg') ?? missingDriver('pg')
  let client: Client | undefined
  try {
    client = new pg.Client({
      connectionString,
      fallback_application_name: 'polycipher',
      connectionTimeoutMillis: 30_000,
      keepAlive: true,
    })
    // The next query fails too, and reports it.
    client.on('error', () => {})
    await client.connect()
  } catch (error) {
    void client?.end()
    throw toFault(error)
  }
  const connected = client
  const query = (text: string, values?: unknown[]): ReturnType<Client['query']> =>
    connected.query({ text, values, rowMode: 'array', types: AS_TEXT }).catch((error: unknown) => {
      throw toFault(error)
    })
  return {
    select: async (sql, values) => (await query(sql, values)).rows,
    run: async (sql, values) => (await query(sql, values)).rowCount,
    close: () => connected.end(),
  }
}

const KINDS: Record<string, Kind | undefined> = {
  text: 'text',
  varchar: 'text',
  citext: 'text',
  bpchar: 'padded',
  int2: 'integer',
  int4: 'integer',
  int8: 'integer',
  numeric: 'decimal',
  uuid: 'uuid',
  bytea: 'binary',
}

const TABLE = `
  SELECT c.oid, n.nspname, c.relname, c.relkind, c.relhasrules, row_security_active(c.oid),
    EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid)
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = to_regclass($1)`

const COLUMNS = `
  SELECT a.attname, base.typname, format_type(a.atttypid, a.atttypmod), format_type(base.oid, -1),
    greatest(a.atttypmod, own.typtypmod), a.attnotnull OR own.typnotnull, a.attgenerated,
    EXISTS (SELECT FROM pg_constraint WHERE contype = 'f' AND
      (conrelid = a.attrelid AND a.attnum = ANY (conkey) OR confrelid = a.attrelid AND a.attnum = ANY (confkey)))
  FROM pg_attribute a JOIN pg_type own ON own.oid = a.atttypid
    JOIN pg_type base ON base.oid = coalesce(nullif(own.typbasetype, 0), own.oid)
  WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`

const KEYS = `
  SELECT i.indexrelid, a.attname
  FROM pg_index i CROSS JOIN unnest(i.indkey) WITH ORDINALITY part (attnum, place)
    LEFT JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = part.attnum
  WHERE i.indrelid = $1 AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND place <= i.indnkeyatts
  ORDER BY i.indisprimary DESC, i.indexrelid, place`

/** The enabled triggers on UPDATE, those of partitions too. */
const TRIGGERS = `
  SELECT DISTINCT tgname FROM pg_trigger
  WHERE (tgrelid = $1::oid OR tgrelid IN (SELECT relid FROM pg_partition_tree($1::oid)))
    AND NOT tgisinternal AND tgenabled <> 'D' AND tgtype & 16 > 0`

/** The modifier of `varchar(n)` and `char(n)` counts a header too. */
const MODIFIER_HEADER = 4

export async function describe(
  connection: Connection,
  name: string,
  schema?: string,
): Promise<Table | undefined> {
  const [found] = await connection.select(TABLE, [schema ? `${quote(schema)}.${quote(name)}` : quote(name)])
  if (!found) return undefined
  const [oid, ownSchema, ownName, kind, hasRules, hidesRows, hasChildren] = found as string[]
  const casts = new Map<string, string>()
  const columns = ((await connection.select(COLUMNS, [oid])) as string[][]).map(
    ([column, base, type, cast, modifier, isRequired, generated, isLinked]): Column => {
      casts.set(column, cast)
      return {
        name: column,
        sql: quote(column),
        kind: KINDS[base] ?? 'other',
        type,
        width: Number(modifier) > 0 ? Number(modifier) - MODIFIER_HEADER : Infinity,
        isNullable: isRequired === 'f',
        isGenerated: generated !== '',
        isLinked: isLinked === 't',
      }
    },
  )
  const triggers = (await connection.select(TRIGGERS, [oid])).flat()
  const sql = `${quote(ownSchema)}.${quote(ownName)}`
  const isPartitioned = kind === 'p'
  const warnings = triggerWarnings(triggers)
  if (hasChildren === 't' && !isPartitioned)
    warnings.push('other tables inherit from this one, and keep their values. Name each in a run of its own')
  const hidden = 'row-level security hides rows from this user. Connect as one with BYPASSRLS'
  return {
    name: ownName,
    sql,
    columns,
    uniqueKeys: [...groupKeys(await connection.select(KEYS, [oid]), columns).values()],
    refusal: kind !== 'r' && !isPartitioned ? IS_VIEW : hidesRows === 't' ? hidden : undefined,
    warnings,
    mayAlterWrites: triggers.length > 0 || hasRules === 't',
    statements: new PostgresStatements(sql, isPartitioned, casts),
  }
}

/** Where nothing needs an escape, JSON differs from an array literal only in its brackets, and is quicker to write. */
function arrayParameter(cells: Cell[]): string | Cell[] {
  const json = JSON.stringify(cells)
  return json.includes('\\') ? cells : `{${json.slice(1, -1)}}`
}

class PostgresStatements implements Statements {
  readonly from: string
  readonly comparesRows = true
  /**
   * It gives way to a lock long before the app could be picked to end a deadlock. Without the other joins, each
   * row is found by its id, where the planner might scan the table for each batch.
   */
  readonly begin = `BEGIN ISOLATION LEVEL READ COMMITTED; SET CONSTRAINTS ALL IMMEDIATE;
    SET LOCAL lock_timeout = 20; SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off`

  constructor(
    private readonly table: string,
    isPartitioned: boolean,
    /** Each column's type without its width, to which a cast would cut a value. */
    private readonly casts: Map<string, string>,
  ) {
    this.from = `${isPartitioned ? '' : 'ONLY '}${table} AS t`
  }

  read({ kind, sql }: Column): string {
    if (kind === 'binary') return `encode(t.${sql}, 'hex')`
    // A cast would drop the spaces, which the app sees.
    return kind === 'padded' ? `textin(bpcharout(t.${sql}))` : `t.${sql}::text`
  }

  sorted(column: Column): string {
    return `t.${column.sql}`
  }

  parameter(column: Column, position: number): string {
    return this.#fromText(column, `$${position}::text`)
  }

  #fromText(column: Column, text: string): string {
    return column.kind === 'binary' ? `decode(${text}, 'hex')` : `${text}::${this.casts.get(column.name)}`
  }

  update(connection: Connection, { key, written, read }: Shape, changes: Change[]): Promise<number> {
    const arrays = [
      ...read.map((_, i) => changes.map(({ row }) => row[i])),
      ...written.map((_, i) => changes.map(({ next }) => next[i])),
    ]
    const conditions = read.map((column, i) =>
      i < key.length
        ? `t.${column.sql} = ${this.#fromText(column, `v.c${i}`)}`
        : `${this.read(column)} COLLATE "C" IS NOT DISTINCT FROM v.c${i}`,
    )
    const sql = `UPDATE ${this.from} SET ${written.map((column, i) => `${column.sql} = v.c${read.length + i}`)}
      FROM unnest(${arrays.map((_, i) => `$${i + 1}::text[]`)}) AS v (${arrays.map((_, i) => `c${i}`)})
      WHERE ${conditions.join(' AND ')}`
    return connection.run(sql, arrays.map(arrayParameter))
  }

  async canHold(connection: Connection, _: Column, characters: string): Promise<boolean> {
    try {
      await connection.select('SELECT $1::text', [characters])
      return true
    } catch (error) {
      if (error instanceof DatabaseFault && error.kind === 'other') return false
      throw error
    }
  }

  alter({ sql, kind }: Column): string {
    const using = kind === 'binary' ? ` USING convert_from(${sql}, 'UTF8')` : ''
    return `ALTER TABLE ${this.table} ALTER COLUMN ${sql} TYPE text${using};`
  }

  addIndexColumn(name: string): string {
    return `ALTER TABLE ${this.table} ADD COLUMN ${quote(name)} text;`
  }
}
