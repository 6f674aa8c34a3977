// Ids as the user types and reads them.

import { badArgument } from '../../errors.js'
import { asBuffer } from '../../values/arguments.js'
import type { Cell, Column, Kind, Row } from './database.js'

export function cellText(cell: Cell): string {
  return cell instanceof Uint8Array ? asBuffer(cell).toString('hex') : String(cell)
}

/** Names a row in a message. */
export function rowName(key: Column[], row: Row): string {
  return key.map(({ name }, i) => `${name} ${cellText(row[i])}`).join(' and ')
}

/** Tells rows apart, also SQLite's `1` and `'1'`. */
export function identity(key: Column[], row: Row): string {
  if (key.length === 1) return typeof row[0] + cellText(row[0])
  return JSON.stringify(key.map((_, i) => typeof row[i] + cellText(row[i])))
}

const INTEGER = /^-?\d+$/
const FORMS: Partial<Record<Kind, [form: RegExp, name: string]>> = {
  integer: [INTEGER, 'an integer'],
  decimal: [/^-?\d+(\.\d+)?$/, 'a number'],
  uuid: [/^([\da-f]-?){32}$/i, 'a UUID'],
  binary: [/^([\da-f]{2}-?)+$/i, 'bytes in hex'],
}

/** The id that `--after` or `--until` gives. MySQL would take any text for the number 0. */
export function readBound(
  flag: string,
  text: string | undefined,
  key: Column[],
  isTyped = false,
): Row | undefined {
  if (text === undefined) return undefined
  if (key.length > 1) throw badArgument(`${flag} needs an id of one column. Name one with --id`)
  const [{ kind, name, type }] = key
  const [form, expected] = FORMS[kind] ?? [/./s, 'a value']
  const isNegativeUnsigned = text.startsWith('-') && type.includes('unsigned')
  if (!form.test(text) || isNegativeUnsigned)
    throw badArgument(`${flag} needs ${expected} of the column "${name}"`)
  if (kind === 'binary') {
    const hex = text.replaceAll('-', '')
    return [isTyped ? Buffer.from(hex, 'hex') : hex]
  }
  return [isTyped && kind === 'loose' && INTEGER.test(text) ? BigInt(text) : text]
}
