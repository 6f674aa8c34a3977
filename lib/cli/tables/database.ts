// What the command needs of a database, whichever it is.

/** Servers give each value as text, and bytes as hex. Only SQLite gives the other types. */
export type Cell = string | bigint | number | Uint8Array | null
export type Row = Cell[]

/** Its methods fail only with a `DatabaseFault`. */
export interface Connection {
  select(sql: string, values?: unknown[]): Promise<Row[]>
  /** Counts the rows that the statement matched. */
  run(sql: string, values?: unknown[]): Promise<number>
  close(): Promise<void>
}

/** `padded` is text that comes back with spaces, and `loose` a SQLite column of no type. */
export type Kind = 'text' | 'padded' | 'loose' | 'integer' | 'decimal' | 'uuid' | 'binary' | 'other'

export interface Column {
  name: string
  /** Quoted. */
  sql: string
  kind: Kind
  /** As the database writes it. */
  type: string
  /** In characters. */
  width: number
  isNullable: boolean
  isGenerated: boolean
  /** Whether it is at either end of a foreign key. */
  isLinked: boolean
}

export interface Table {
  /** Without its schema. */
  name: string
  /** Quoted, with its schema. */
  sql: string
  columns: Column[]
  /** The columns of each index that is unique over all rows, the primary key's first. */
  uniqueKeys: Column[][]
  /** Why it cannot be rewritten safely. */
  refusal?: string
  warnings: string[]
  /** Whether an update may store something other than it was given. */
  mayAlterWrites: boolean
  /** Whether its cells are of other types than text too. */
  hasTypedCells?: boolean
  statements: Statements
}

export interface Shape {
  key: Column[]
  written: Column[]
  /** The cells of a row: `key`, `written`, and then what the new values depend on besides. */
  read: Column[]
}

export interface Change {
  row: Row
  /** The new cells of `written`. */
  next: Cell[]
}

/** The SQL that differs between databases. The table goes by the name `t`. */
export interface Statements {
  from: string
  begin: string
  /** Gives the column's cell. */
  read(column: Column): string
  /** The column as its index sorts it. */
  sorted(column: Column, key: Column[]): string
  /** Stands for a cell of the column. `position` counts from 1. */
  parameter(column: Column, position: number): string
  /** Whether `(a, b) > (1, 2)` goes through the index. */
  comparesRows: boolean
  /** Changes the rows that still hold the bytes that were read, and counts them. */
  update(connection: Connection, shape: Shape, changes: Change[]): Promise<number>
  /** Whether the column's character set has all of these. */
  canHold(connection: Connection, column: Column, characters: string): Promise<boolean>
  /** Makes it a text column of at least that width. */
  alter(column: Column, width: number): string
  addIndexColumn(name: string): string
}

export interface Dialect {
  open(url: string): Promise<Connection>
  describe(connection: Connection, name: string, schema: string | undefined): Promise<Table | undefined>
}
