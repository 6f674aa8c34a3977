// Reads DATABASE_URL as other tools write it, where the driver alone would not.

import { existsSync } from 'node:fs'
import { isAbsolute, join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The path of the database, if there is such a file. */
export function sqlitePath(url: string): string | undefined {
  const path = /^file:\/\/(localhost)?\//i.test(url)
    ? fileURLToPath(url)
    : url.replace(/^(?:file|sqlite3?):(?:\/\/)?([^?]*).*/is, '$1')
  if (existsSync(path)) return path
  // Before version 7, Prisma starts from the folder of its schema.
  const besideSchema = join('prisma', path)
  return /^file:/i.test(url) && path !== '' && !isAbsolute(path) && existsSync(besideSchema)
    ? besideSchema
    : undefined
}

/** Prisma's, of which mysql2 would complain, and those of mysql2 that change what a statement gives back. */
const IGNORED = /^(connection_limit|(pool|connect|socket)_timeout|schema|nestTables|typeCast)$/
const SOCKET = /^(unix_)?socket$/
const TLS_MODE = /^ssl[-_]?(mode|accept)$/i

/** mysql2 ignores how others ask for a socket or TLS. It would reach another server, or send values in the clear. */
export function mysqlOptions(text: string): object {
  const url = new URL(text)
  const options: { socketPath?: string; ssl?: object } = {}
  let mode: string | undefined
  for (const [name, value] of new URLSearchParams(url.search)) {
    if (SOCKET.test(name)) options.socketPath = value.replace(/^\((.*)\)$/, '$1')
    else if (TLS_MODE.test(name) || (name === 'ssl' && value === 'true')) mode = value
    else if (!IGNORED.test(name)) {
      // A certificate, say.
      if (/^ssl./i.test(name)) mode ??= 'verify'
      continue
    }
    url.searchParams.delete(name)
  }
  if (mode !== undefined && !url.searchParams.has('ssl') && !/^(disable|prefer)/i.test(mode))
    options.ssl = /^(required?|accept_invalid_certs)$/i.test(mode)
      ? { rejectUnauthorized: false }
      : { verifyIdentity: true }
  return { ...options, uri: url.href }
}
