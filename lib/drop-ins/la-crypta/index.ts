// la-crypta's API: `LaCrypta`.

import type { Direction } from '../../addon/batch.js'
import { type TextEdit, applyEdits, textEdit, transformEdits } from '../../addon/in-place.js'
import { Sealer, expectText } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { type KeyInput, toData, toKey, toList, toText } from '../../values/arguments.js'
import { hiddenState } from '../../values/hidden-state.js'
import { callable } from '../es5-class.js'
import { warnOfOverride } from '../skipped-overrides.js'
import { eachString, findFields } from './find-fields.js'
import { type Methods, throughMethods } from './overrides.js'
import type { PropPath } from './prop-path.js'

export type { PropPath }

const hidden = hiddenState<Sealer>('LaCrypta')

function setUp(self: object, key: KeyInput, ivSeed: KeyInput): Sealer {
  const sealer = new Sealer((owner) => native.laCrypta(owner, toKey(key, 'key'), toKey(ivSeed, 'ivSeed')))
  hidden.set(self, sealer)
  return sealer
}

// In a namespace, so that the class keeps the name of the callable export below.
namespace classes {
  // oxlint-disable-next-line no-shadow
  export class LaCrypta {
    readonly #sealer: Sealer

    constructor(key: KeyInput, ivSeed: KeyInput) {
      this.#sealer = setUp(this, key, ivSeed)
    }

    /** The ciphertext in hex. */
    cipherValue(value: string): string {
      return LaCrypta.#sealerOf(this).seal(toData(value, 'The value'))
    }

    decipherValue(value: string): string {
      return expectText(LaCrypta.#sealerOf(this).open(toText(value, 'The ciphertext')))
    }

    /** Encrypts each string in place, and returns the array. */
    cipherArray(values: string[]): string[] {
      return editArray(this, 'seal', values)
    }

    /** Decrypts each string in place, and returns the array. */
    decipherArray(values: string[]): string[] {
      return editArray(this, 'open', values)
    }

    /** Encrypts the fields at `paths` in place, and returns the document. On error it is unchanged. */
    cipherObject<T extends object>(paths: readonly PropPath<T>[], document: T): T {
      editObject(this, 'seal', paths, document)
      return document
    }

    /** Decrypts the fields at `paths` in place, and returns the document. On error it is unchanged. */
    decipherObject<T extends object>(paths: readonly PropPath<T>[], document: T): T {
      editObject(this, 'open', paths, document)
      return document
    }

    static #sealerOf(self: LaCrypta | undefined): Sealer {
      return self !== undefined && #sealer in self ? self.#sealer : hidden.of(self)
    }
  }
}

// As they were before any spy or patch.
const { cipherValue, decipherValue, cipherArray, decipherArray } = classes.LaCrypta.prototype

function overridesValue(self: LaCrypta, direction: Direction): boolean {
  return direction === 'seal' ? self.cipherValue !== cipherValue : self.decipherValue !== decipherValue
}

function overridesArray(self: LaCrypta, direction: Direction): boolean {
  return direction === 'seal' ? self.cipherArray !== cipherArray : self.decipherArray !== decipherArray
}

/** A pair of overrides that changes the plaintext would also change one that never went through it. */
function decipherChecked(self: LaCrypta, ciphertext: string): string {
  const result = self.decipherValue(ciphertext)
  if (!overridesValue(self, 'seal')) return result
  const plain = hidden.of(self).tryOpen(ciphertext)
  if (typeof plain === 'string' && plain !== result && self.cipherValue(result) !== ciphertext)
    warnOfOverride("LaCrypta's decipherValue changed a value that its cipherValue does not write so")
  return result
}

function methodsOf(self: LaCrypta, direction: Direction): Methods {
  return direction === 'seal'
    ? { value: (text) => self.cipherValue(text), array: (texts) => self.cipherArray(texts) }
    : { value: (text) => decipherChecked(self, text), array: (texts) => self.decipherArray(texts) }
}

function editStrings(self: LaCrypta, direction: Direction, rounds: TextEdit[][]): void {
  const sealer = hidden.of(self)
  if (overridesValue(self, direction)) return applyEdits(throughMethods(methodsOf(self, direction), rounds))
  for (const edits of rounds) transformEdits(sealer, direction, edits)
  applyEdits(rounds[0])
}

function editArray(self: LaCrypta, direction: Direction, values: string[]): string[] {
  const edits: TextEdit[] = []
  eachString(toList(values, 'The values'), '', (text, i) => edits.push(textEdit(values, i, text, `[${i}]`)))
  editStrings(self, direction, [edits])
  return values
}

function editObject(self: LaCrypta, direction: Direction, paths: unknown, document: unknown): void {
  if (!self || !overridesArray(self, direction))
    return editStrings(self, direction, findFields(paths, document))
  applyEdits(throughMethods(methodsOf(self, direction), findFields(paths, document, true)))
}

export type LaCrypta = classes.LaCrypta

/**
 * Encrypts strings and chosen fields as la-crypta does, with a key of 32 bytes. Works with or without `new`.
 *
 * Weak: equal values show, and nothing is authenticated. Use `FieldCipher` for new data.
 */
export const LaCrypta = callable(classes.LaCrypta, (self, key, ivSeed) => {
  // An ES5 subclass passes its new object.
  if (!(self instanceof classes.LaCrypta)) return new classes.LaCrypta(key, ivSeed)
  setUp(self, key, ivSeed)
  return self
}) as typeof classes.LaCrypta & ((key: KeyInput, ivSeed: KeyInput) => LaCrypta)
