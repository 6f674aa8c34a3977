// la-crypta's API: `LaCrypta`.

import type { Direction } from '../../addon/batch.js'
import { type TextEdit, applyEdits, textEdit, transformEdits } from '../../addon/in-place.js'
import { Sealer, expectText } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { type KeyInput, toData, toKey, toList, toText } from '../../values/arguments.js'
import { eachString, findFields } from './find-fields.js'
import type { PropPath } from './prop-path.js'

export type { PropPath }

// In a namespace, so that the class keeps the name of the callable export below.
namespace classes {
  // oxlint-disable-next-line no-shadow
  export class LaCrypta {
    readonly #sealer: Sealer

    constructor(key: KeyInput, ivSeed: KeyInput) {
      this.#sealer = new Sealer((owner) => native.laCrypta(owner, toKey(key, 'key'), toKey(ivSeed, 'ivSeed')))
    }

    /** The ciphertext in hex. */
    cipherValue(value: string): string {
      return this.#sealer.seal(toData(value, 'The value'))
    }

    decipherValue(value: string): string {
      return expectText(this.#sealer.open(toText(value, 'The ciphertext')))
    }

    /** Encrypts each string in place, and returns the array. */
    cipherArray(values: string[]): string[] {
      return this.#array('seal', values)
    }

    /** Decrypts each string in place, and returns the array. */
    decipherArray(values: string[]): string[] {
      return this.#array('open', values)
    }

    /** Encrypts the fields at `paths` in place, and returns the document. On error it is unchanged. */
    cipherObject<T extends object>(paths: readonly PropPath<T>[], document: T): T {
      this.#edit('seal', findFields(paths, document))
      return document
    }

    /** Decrypts the fields at `paths` in place, and returns the document. On error it is unchanged. */
    decipherObject<T extends object>(paths: readonly PropPath<T>[], document: T): T {
      this.#edit('open', findFields(paths, document))
      return document
    }

    #array(direction: Direction, values: string[]): string[] {
      const edits: TextEdit[] = []
      eachString(toList(values, 'The values'), '', (text, i) =>
        edits.push(textEdit(values, i, text, `[${i}]`)),
      )
      this.#edit(direction, [edits])
      return values
    }

    #edit(direction: Direction, rounds: TextEdit[][]): void {
      for (const edits of rounds) transformEdits(this.#sealer, direction, edits)
      applyEdits(rounds[0])
    }
  }
}

export type LaCrypta = classes.LaCrypta

/**
 * Encrypts strings and chosen fields as la-crypta does, with a key of 32 bytes. Works with or without `new`.
 *
 * Weak: equal values show, and nothing is authenticated. Use `FieldCipher` for new data.
 */
export const LaCrypta = new Proxy(classes.LaCrypta, {
  apply: (Class, _, [key, ivSeed]: KeyInput[]) => new Class(key, ivSeed),
}) as typeof classes.LaCrypta & ((key: KeyInput, ivSeed: KeyInput) => LaCrypta)
