// Builds JavaScript values from the addon's reading of PHP data.

import { Reply } from '../addon/frames.js'
import { isObject, setOwn } from '../values/arguments.js'
import type { Plain } from '../values/data.js'
import { type StoredName, decodeName, setProperties, sharedArrays } from './names.js'
import { PhpTag } from './tags.js'
import { PhpEnum, PhpObject } from './values.js'

/** Builds a value from frames that the addon has already checked, counts and depth included. */
class Builder {
  readonly #values: unknown[] = []

  constructor(private readonly reply: Reply) {}

  value(): unknown {
    const { reply } = this
    switch (reply.next()) {
      case PhpTag.String:
        return this.#keep(reply.text())
      case PhpTag.Natural:
        return this.#keep(reply.size)
      case PhpTag.Map:
        return this.#map(reply.size)
      case PhpTag.List:
        return this.#list(reply.size)
      case PhpTag.True:
        return this.#keep(true)
      case PhpTag.False:
        return this.#keep(false)
      case PhpTag.Null:
        return this.#keep(null)
      case PhpTag.Number:
        return this.#keep(Number(reply.text()))
      case PhpTag.Bigint:
        return this.#keep(BigInt(reply.text()))
      case PhpTag.Object:
        return this.#object(reply.size)
      case PhpTag.Custom:
        return this.#keep(new PhpObject(decodeName(this.#plain()), {}, this.#plain()))
      case PhpTag.Enum:
        return this.#keep(new PhpEnum(decodeName(this.#plain()), decodeName(this.#plain())))
      case PhpTag.Reference:
        return this.#reference(reply.size)
      default:
        return this.#keep(reply.plain())
    }
  }

  #keep<T>(value: T): T {
    this.#values.push(value)
    return value
  }

  #plain(): Plain {
    this.reply.next()
    return this.reply.plain()
  }

  #key(): StoredName {
    const { reply } = this
    const tag = reply.next()
    if (tag === PhpTag.Natural) return reply.size
    return tag === PhpTag.Number ? Number(reply.text()) : decodeName(reply.plain())
  }

  #list(count: number): unknown[] {
    // oxlint-disable-next-line no-new-array -- keys can come in any order
    const list = this.#keep(new Array<unknown>(count))
    for (let i = 0; i < count; i++) list[this.#key() as number] = this.value()
    return list
  }

  #map(count: number): object {
    const map = this.#keep({})
    for (let i = 0; i < count; i++) setOwn(map, this.#key(), this.value())
    return map
  }

  #object(count: number): PhpObject {
    const object = this.#keep(new PhpObject(decodeName(this.#plain())))
    const entries = new Map<StoredName, unknown>()
    for (let i = 0; i < count; i++) entries.set(this.#key(), this.value())
    setProperties(object, entries)
    return object
  }

  #reference(ordinal: number): unknown {
    const value = this.#values[ordinal]
    if (isObject(value)) sharedArrays.add(value)
    return value
  }
}

export function readValue(frames: string): unknown {
  return new Builder(new Reply(frames)).value()
}
