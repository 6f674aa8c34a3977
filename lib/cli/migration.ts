// Reads values through the old format, and judges whether it was the right one.

import { isDeepStrictEqual } from 'node:util'
import { located } from '../errors.js'
import type { ReadPrevious } from '../field-cipher/previous.js'
import { isObject } from '../values/arguments.js'
import { parseJson } from '../values/json.js'
import { Look, isSurelyEncrypted, lookOf } from './ciphertext.js'
import { type FromOptions, type OldFormat, previousFormat } from './from.js'
import type { Secrets } from './secrets.js'
import { count } from './warnings.js'

export class Migration {
  readonly #format: OldFormat
  #decrypted = 0
  /** Texts and containers that the format gave back unchanged. */
  #passed = 0
  #passedCiphertexts = 0
  /** Results that look encrypted, other than those that were passed. */
  #ciphertexts = 0
  /** The texts that `--from plain` met in a table, and those of them that are surely not plain. */
  #texts = 0
  #sureCiphertexts = 0
  readonly #flag: string

  /** Without `from`, every value that is not a token is an error. */
  constructor(
    private readonly from: string | ReadPrevious | undefined,
    secrets: Secrets,
    options: FromOptions,
    private readonly inTable: boolean,
  ) {
    this.#format = previousFormat(from, secrets, options)
    this.#flag = typeof from === 'function' ? '--from-module' : `--from ${from}`
  }

  /** As `read`, for a value that has been judged. */
  reread(value: unknown, path: string): unknown {
    if (this.from === 'plain' || (value === '' && this.from !== undefined)) return value
    return this.#format.read(value, path)
  }

  /** The plain value of one that is not a token. */
  read(value: unknown, path: string): unknown {
    // A column's default, or a form's empty field, never went through the old cipher.
    if (value === '' && this.from !== undefined) return value
    // A copy, because json-crypto works in place.
    const before = isObject(value) ? structuredClone(value) : value
    const plain = this.#readOrExplain(value, path)
    if (typeof value !== 'string' && !isObject(value)) return plain
    const look = lookOf(plain)
    if (this.from === 'plain') {
      this.#ciphertexts += Number(look !== Look.Plain)
      this.#texts++
      if (this.inTable && look === Look.Encrypted)
        this.#sureCiphertexts += Number(isSurelyEncrypted(value as string))
    } else if (isDeepStrictEqual(plain, before)) {
      this.#passed++
      this.#passedCiphertexts += Number(look !== Look.Plain)
    } else {
      this.#decrypted++
      this.#ciphertexts += Number(look === Look.Encrypted)
    }
    return plain
  }

  #readOrExplain(value: unknown, path: string): unknown {
    try {
      return this.#format.read(value, path)
    } catch (error) {
      const isJsonText = typeof value === 'string' && isObject(parseJson(value))
      if (this.from === undefined || this.inTable || !isJsonText) throw error
      throw located(error, 'this is JSON held as text: export the column as JSON, and name the fields in it')
    }
  }

  /** Why the run is surely wrong, if it ends here. */
  get refusal(): string | undefined {
    const advice = 'Find their format with polycipher inspect'
    if (2 * this.#sureCiphertexts > this.#texts)
      return `--from plain would encrypt ${count(this.#sureCiphertexts, 'value')} a second time. ${advice}`
    if (this.#decrypted > 0 || 2 * this.#passedCiphertexts < Math.max(this.#passed, 1)) return undefined
    return (
      `${this.#flag} decrypted nothing, though ${count(this.#passedCiphertexts, 'value')} looked encrypted. ${advice}` +
      (this.inTable
        ? ''
        : ', name the fields that hold them, and export a JSON column as JSON and not as text')
    )
  }

  get warnings(): string[] {
    const warnings = this.#format.warnings()
    if (this.#passed > 0)
      warnings.push(
        `${this.#flag.replace('--from ', '')} did not decrypt ${count(this.#passed, 'value')}, now encrypted as found`,
      )
    if (this.#ciphertexts > 0) {
      const values = count(this.#ciphertexts, 'value')
      warnings.push(`${values} still looked encrypted after ${this.#flag}. Check with polycipher inspect`)
    }
    return warnings
  }
}
