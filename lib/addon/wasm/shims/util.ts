// The parts of `node:util` that the entry points for browsers use. The bundler refuses a use of any other.

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1)

/** A built-in method throws on all but its own kind, of any realm. The tag spares most values that cost. */
function kind(name: string, method: () => unknown): (value: unknown) => boolean {
  return (value) => {
    if (typeof value !== 'object' || value === null) return false
    if (tagOf(value) !== name && !(Symbol.toStringTag in value)) return false
    try {
      method.call(value)
      return true
    } catch {
      return false
    }
  }
}

const getter = (prototype: object, name: PropertyKey): (() => unknown) =>
  Object.getOwnPropertyDescriptor(prototype, name)?.get as () => unknown

const typedArrayName = getter(Object.getPrototypeOf(Uint8Array.prototype), Symbol.toStringTag)
const isArrayBuffer = kind('ArrayBuffer', getter(ArrayBuffer.prototype, 'byteLength'))
// A page that is not isolated has no such class to ask.
const isSharedArrayBuffer = (value: unknown): boolean => tagOf(value) === 'SharedArrayBuffer'
const boxes = [Boolean, Number, String, Symbol, BigInt].map((Box) => kind(Box.name, Box.prototype.valueOf))

export const types = {
  isAnyArrayBuffer: (value: unknown) => isArrayBuffer(value) || isSharedArrayBuffer(value),
  isBoxedPrimitive: (value: unknown) => boxes.some((isBox) => isBox(value)),
  isDate: kind('Date', Date.prototype.getTime),
  isKeyObject: () => false,
  isMap: kind('Map', getter(Map.prototype, 'size')),
  isNativeError: (value: unknown) => tagOf(value) === 'Error',
  isPromise: (value: unknown) => value instanceof Promise,
  isSet: kind('Set', getter(Set.prototype, 'size')),
  isSharedArrayBuffer,
  isUint8Array: (value: unknown) => typedArrayName.call(value) === 'Uint8Array',
}

/** Only for searching: every name and text that a console could show of `value`, in no layout. */
export function inspect(value: unknown): string {
  const reached = new Set([value])
  const texts: string[] = []
  for (const item of reached) {
    if (typeof item !== 'object' || item === null) texts.push(String(item))
    else if (!ArrayBuffer.isView(item)) {
      const own = Reflect.ownKeys(item).flatMap((key) => [
        key,
        Object.getOwnPropertyDescriptor(item, key)?.value,
      ])
      const entries = item instanceof Map || item instanceof Set ? [...item] : []
      // These may come from getters.
      const shown =
        item instanceof Error ? [item.message, item.stack] : item instanceof URL ? [item.href] : []
      for (const part of [...own, ...entries, ...shown]) reached.add(part)
    }
  }
  return texts.join('\n')
}
