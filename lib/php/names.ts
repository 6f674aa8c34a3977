// What PHP knows about a value that its JavaScript form does not show.

import { setOwn } from '../values/arguments.js'
import type { Data, Plain } from '../values/data.js'
import type { PhpObject } from './values.js'

/** A property's name as PHP writes it. Only `__serialize` writes integers. */
export type StoredName = string | number

/** For each object that has any, the stored names that differ from the visible ones. */
export const storedNames = new WeakMap<PhpObject, Map<string, StoredName>>()

/** Arrays that PHP held by reference. Any other is a value there, and is written as one. */
export const sharedArrays = new WeakSet<object>()

const ESCAPE_BASE = 0xdc00

/** A key has to be a string, so the high bytes of one that is not UTF-8 become lone surrogates. */
export function decodeName(name: Plain): string {
  if (typeof name === 'string') return name
  return name
    .toString('latin1')
    .replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(ESCAPE_BASE + byte.charCodeAt(0)))
}

export function encodeName(name: string): Data {
  // Latin-1 keeps each unit's low byte.
  return name.isWellFormed() || /[\x80-\udc7f\udd00-\uffff]/.test(name) ? name : Buffer.from(name, 'latin1')
}

/** `\0*\0name` is protected and `\0Class\0name` private. An anonymous class has a NUL in its own name. */
function splitName(stored: StoredName): [owner: string | undefined, name: string] {
  const text = String(stored)
  const end = text.startsWith('\0') ? text.lastIndexOf('\0') : 0
  return end > 0 ? [text.slice(1, end), text.slice(end + 1)] : [undefined, text]
}

/** Fills `object.properties`. Of two that share a name, the one that the object's own class sees gets it. */
export function setProperties(object: PhpObject, entries: Map<StoredName, unknown>): void {
  const winners = new Map<string, StoredName>()
  for (const stored of entries.keys()) {
    const [owner, name] = splitName(stored)
    const isAncestors = owner !== undefined && owner !== '*' && owner !== object.className
    if (!isAncestors || !winners.has(name)) winners.set(name, stored)
  }
  const differing = new Map<string, StoredName>()
  for (const [stored, value] of entries) {
    const [owner, name] = splitName(stored)
    let visible = name
    if (winners.get(name) !== stored) {
      visible = `${owner ?? ''}::${name}`
      while (winners.has(visible)) visible += '_'
      winners.set(visible, stored)
    }
    if (visible !== stored) differing.set(visible, stored)
    setOwn(object.properties, visible, value)
  }
  if (differing.size > 0) storedNames.set(object, differing)
}
