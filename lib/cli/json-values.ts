// Between the JSON text of a field and the value that FieldCipher sees.

import { types } from 'node:util'
import { exactJson } from '../field-cipher/values.js'
import { asBuffer, isObject } from '../shared/arguments.js'
import { badPayload } from '../shared/errors.js'
import { parseJson } from '../shared/json.js'
import { assertExactNumbers } from './numbers.js'

export function valueOf(json: string): unknown {
  if (json.startsWith('"')) return json.includes('\\') ? parseJson(json) : json.slice(1, -1)
  if (/^-?\d{16,}$/.test(json) && !Number.isSafeInteger(Number(json))) return BigInt(json)
  assertExactNumbers(json)
  return parseJson(json)
}

/** A Date becomes its ISO text and bytes become base64, since JSON has neither. */
export function jsonOf(value: unknown, path: string): string {
  if (typeof value === 'string' || types.isDate(value)) return JSON.stringify(value)
  if (typeof value === 'bigint') return String(value)
  if (types.isUint8Array(value)) return `"${asBuffer(value).toString('base64')}"`
  if (typeof value === 'number' && !Number.isFinite(value))
    throw badPayload('JSON cannot hold NaN or an infinity')
  return exactJson(value, path)
}

/** How mongoexport wraps an id. */
const ID_WRAPPERS = ['$oid', '$numberLong', '$numberInt']

/** A string's content, or a number's exact text. */
export function contextOf(json: string | undefined): string {
  if (json === undefined) throw badPayload('The row has no context field')
  if (/^[-\d]/.test(json)) return json
  const value = parseJson(json)
  const keys = isObject(value) ? Object.keys(value) : []
  const id = isObject(value) && keys.length === 1 && ID_WRAPPERS.includes(keys[0]) ? value[keys[0]] : value
  if (typeof id !== 'string') throw badPayload('The context field must be a string, a number or an ObjectId')
  return id
}
