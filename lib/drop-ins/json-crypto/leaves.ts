// The markers by which json-crypto keeps the type of a leaf.

import { badArgument } from '../../errors.js'
import { describe, isObject, objectIdHex } from '../../values/arguments.js'

const MARKER = /type#(?:number|boolean|null)/
const NUMBER = 'type#number:'

/** The text that a leaf is encrypted as. */
export function markLeaf(value: unknown): string {
  if (typeof value === 'string') {
    if (MARKER.test(value)) throw badArgument("A string holds one of the format's own type# markers")
    return value
  }
  if (typeof value === 'number' || typeof value === 'boolean') return `type#${typeof value}:${value}`
  if (value === null) return 'type#null'
  const hex = isObject(value) ? objectIdHex(value) : undefined
  if (hex === undefined) throw badArgument(`Cannot encrypt a value of type ${describe(value)}`)
  return hex
}

export function unmarkLeaf(text: string): unknown {
  if (!text.startsWith('type#')) return text
  if (text === 'type#null') return null
  if (text === 'type#boolean:true') return true
  if (text === 'type#boolean:false') return false
  const digits = text.startsWith(NUMBER) ? text.slice(NUMBER.length) : ''
  return String(Number(digits)) === digits ? Number(digits) : text
}
