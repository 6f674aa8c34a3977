// Takes a document's leaves, and perhaps its keys, through json-crypto's format.

import { Batch, type Direction, type Receiver } from '../../addon/batch.js'
import { type Edit, applyEdits } from '../../addon/in-place.js'
import { type Sealer, expectText } from '../../addon/keys.js'
import { badArgument, badPayload, inField } from '../../errors.js'
import { isContainer, isFilledRecord, objectIdHex, setOwn } from '../../values/arguments.js'
import type { Plain } from '../../values/data.js'
import { MAX_PLAINTEXT, tooLargeToRead } from '../../values/limits.js'
import { type Box, type Holder, type Key, type Walk, copyTree, pathIn } from '../../values/walk.js'
import { markLeaf, unmarkLeaf } from './leaves.js'

/** An instance with no properties of its own would stay readable. */
function opens(value: object): boolean {
  return isContainer(value) || (isFilledRecord(value) && objectIdHex(value) === undefined)
}

/** One of the caller's objects, the copy that the results go to first, and where that copy stands. */
interface Visited {
  original: Holder
  copy: Holder
  holder: Holder
  key: Key
  names: string[]
  newNames: string[]
  before: unknown[]
}

/** One document, in one direction. The caller's objects change only once every leaf has succeeded. */
export class Pass implements Walk, Receiver {
  readonly tokenBytes: number
  readonly #box: Box
  readonly #batch: Batch
  readonly #visited: Visited[] = []

  constructor(
    private readonly sealer: Sealer,
    private readonly direction: Direction,
    document: unknown,
    private readonly withKeys: boolean,
  ) {
    this.#box = [document]
    this.#batch = new Batch(sealer, direction, this)
    this.tokenBytes = this.#batch.tokenBytes
  }

  run(): unknown {
    copyTree(this.#box, this, undefined, opens)
    this.#batch.finish()
    if (this.withKeys) this.#transformNames()
    for (const visited of this.#visited) this.#assertChangeable(visited)
    for (const { original, holder, key } of this.#visited) holder[key] = original
    if (this.withKeys) this.#replaceNames()
    else applyEdits(this.#edits())
    return this.#box[0]
  }

  enters(value: object): boolean {
    return opens(value)
  }

  copied(original: object, copy: Holder, holder: Holder, key: Key): void {
    if (Array.isArray(original)) return
    const names = Object.keys(copy)
    this.#visited.push({
      original: original as Holder,
      copy,
      holder,
      key,
      names,
      newNames: names,
      before: Object.values(copy),
    })
  }

  leaf(value: unknown, holder: Holder, key: Key): void {
    if (this.direction === 'open') {
      if (typeof value === 'string') this.#batch.add(value, holder, key)
    } else if (value !== undefined && !(value === null && Array.isArray(holder))) {
      this.#batch.add(this.#at(holder, key, markLeaf, value), holder, key)
    }
  }

  done(result: Plain, holder: Holder, key: Key): void {
    holder[key] = this.direction === 'seal' ? result : unmarkLeaf(this.#at(holder, key, expectText, result))
  }

  failed(error: unknown, holder: Holder, key: Key): never {
    throw inField(error, pathIn(this.#box, holder, key))
  }

  #edits(): Edit[] {
    const edits: Edit[] = []
    for (const { original, copy, names, before } of this.#visited)
      names.forEach((key, i) =>
        edits.push({ holder: original, key, before: before[i], after: copy[key], path: key }),
      )
    return edits
  }

  #replaceNames(): void {
    for (const { original, copy, names, newNames } of this.#visited) {
      for (const name of names) delete original[name]
      names.forEach((name, i) => setOwn(original, newNames[i], copy[name]))
    }
  }

  #at<In>(holder: Holder, key: Key, convert: (input: In) => string, input: In): string {
    try {
      return convert(input)
    } catch (error) {
      this.failed(error, holder, key)
    }
  }

  /** Names repeat from object to object, and the format gives equal results for equal text. */
  #transformNames(): void {
    const results = new Map<string, string>()
    const batch = new Batch(this.sealer, this.direction, {
      done: (result, copy, name) => results.set(name as string, this.#at(copy, name, expectText, result)),
      failed: (error, copy, name) => this.failed(error, copy, name),
    })
    for (const { copy, names } of this.#visited) {
      for (const name of names) {
        if (results.has(name)) continue
        results.set(name, '')
        batch.add(this.direction === 'seal' ? this.#at(copy, name, markLeaf, name) : name, copy, name)
      }
    }
    batch.finish()
    let characters = 0
    for (const visited of this.#visited) {
      visited.newNames = visited.names.map((name) => results.get(name) as string)
      for (const name of visited.newNames) characters += name.length
      if (this.direction === 'seal' && characters > MAX_PLAINTEXT) throw tooLargeToRead()
      if (new Set(visited.newNames).size === visited.names.length) continue
      this.failed(badPayload('Two keys would become the same key'), visited.holder, visited.key)
    }
  }

  #assertChangeable({ original, copy, names }: Visited): void {
    for (const name of names) {
      const property = Object.getOwnPropertyDescriptor(original, name)
      const changeable = this.withKeys
        ? property?.configurable && Object.isExtensible(original)
        : property?.writable || property?.set
      if (!changeable) this.failed(badArgument('The object cannot be changed in place'), copy, name)
    }
  }
}
