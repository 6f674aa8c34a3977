// A driver's error in our own words. Its message may quote the URL, a password or a row, so only its code shows.

/** `busy` and `lost` may pass. */
export type FaultKind = 'busy' | 'lost' | 'duplicate' | 'other'

export class DatabaseFault extends Error {
  constructor(
    readonly kind: FaultKind,
    message: string,
  ) {
    super(message)
  }
}

/** By the codes of Node, PostgreSQL, MySQL and SQLite. */
const CAUSES: [codes: RegExp, kind: FaultKind, cause: string][] = [
  [
    /^(40001|40P01|55P03|ER_LOCK_(DEADLOCK|WAIT_TIMEOUT)|ER_CHECKREAD|SQLITE_(BUSY|LOCKED).*)$/,
    'busy',
    'Another transaction holds a lock',
  ],
  [
    /^(23505|ER_DUP_ENTRY.*|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY))$/,
    'duplicate',
    'A UNIQUE constraint refuses the update',
  ],
  [/^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E\w+UNREACH|ENOENT)$/, 'lost', 'No server answers at DATABASE_URL'],
  [
    /^(ECONNRESET|EPIPE|ETIMEDOUT|08...|57P0[1235]|PROTOCOL_CONNECTION_LOST|ER_(CONNECTION_KILLED|SERVER_SHUTDOWN))$/,
    'lost',
    'The connection to the database was lost',
  ],
  [/^(28...|ER_ACCESS_DENIED.*)$/, 'other', 'The database refuses the user or password in DATABASE_URL'],
  [/^(3D000|ER_BAD_DB_ERROR)$/, 'other', 'The server has no database of the name in DATABASE_URL'],
  [/^SQLITE_(CANTOPEN|NOTADB)/, 'other', 'DATABASE_URL names no SQLite database that can be opened'],
  [/^(42501|ER_\w+ACCESS_DENIED_ERROR)$/, 'other', 'The user may not read and update this table'],
  [/^(25006|ER_OPTION_PREVENTS_STATEMENT|SQLITE_READONLY.*)$/, 'other', 'The database is read-only'],
  [/^(P0...|ER_SIGNAL_EXCEPTION|SQLITE_CONSTRAINT_TRIGGER)$/, 'other', 'A trigger refuses the update'],
  [
    /^(23...|ER_CHECK_CONSTRAINT.*|ER_CONSTRAINT_FAILED|ER_BAD_NULL_ERROR|SQLITE_CONSTRAINT.*)$/,
    'other',
    'A constraint refuses the update',
  ],
  [/^(22...|ER_DATA_TOO_LONG|ER_TRUNCATED.*)$/, 'other', 'A value does not fit the type of its column'],
  [
    /^(54000|ER_NET_PACKET_TOO_LARGE)$/,
    'other',
    'A value is too large for the server, or for an index on it',
  ],
  [/^(57014|ER_STATEMENT_TIMEOUT|ER_QUERY_\w+)$/, 'other', 'The server cancelled a statement'],
  [/^(53100|ER_DISK_FULL|ER_RECORD_FILE_FULL|SQLITE_FULL)$/, 'other', "The database's disk is full"],
  [/CERT|SSL|TLS/, 'other', 'TLS failed. Check its settings in DATABASE_URL'],
  [/^ERR_INVALID_URL$/, 'other', 'DATABASE_URL is malformed. Percent-encode its password'],
]

/** Errors that drivers raise without a code. */
const UNCODED: [message: RegExp, code: string][] = [
  [/connection (terminated|error)|closed state|socket has been ended/i, 'ECONNRESET'],
  [/timeout expired/i, 'ETIMEDOUT'],
  [/password must be/i, '28P01'],
  [/\bSSL\b/, 'SSL'],
  [/URI malformed/, 'ERR_INVALID_URL'],
]

/** `known` is the code, where the driver has none or a wrong one. */
export function toFault(error: unknown, known?: string): DatabaseFault {
  const { code, message, constraint } = error as { code?: unknown; message?: string; constraint?: string }
  const name = String(known ?? code ?? UNCODED.find(([text]) => text.test(message ?? ''))?.[1] ?? 'no code')
  const [, kind, cause] = CAUSES.find(([codes]) => codes.test(name)) ?? [
    undefined,
    'other',
    'The database or its driver failed. The log of the server may say why',
  ]
  return new DatabaseFault(kind, `${cause} (${constraint ? `${name}, "${constraint}"` : name})`)
}
