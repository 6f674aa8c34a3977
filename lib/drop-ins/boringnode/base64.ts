// boringnode's base64url helpers.

import { types } from 'node:util'
import { native } from '../../addon/native.js'
import { asBuffer, toData, viewBytes } from '../../values/arguments.js'

/** Base64url without padding. */
export function base64UrlEncode(data: Uint8Array | string): string {
  const source = types.isAnyArrayBuffer(data) ? viewBytes(data) : toData(data, 'The data')
  return (typeof source === 'string' ? Buffer.from(source) : asBuffer(source)).toString('base64url')
}

/** The bytes, or their text in `encoding`. `null` unless `encoded` is exactly what `base64UrlEncode` writes. */
export function base64UrlDecode(encoded: string): Buffer | null
export function base64UrlDecode(encoded: string, encoding: BufferEncoding): string | null
export function base64UrlDecode(encoded: string, encoding?: BufferEncoding): Buffer | string | null {
  const bytes = typeof encoded === 'string' ? native.decodeBase64Url(encoded) : null
  if (bytes === null || !encoding) return bytes
  return Buffer.isEncoding(encoding) ? bytes.toString(encoding) : null
}
