/** Recursive types end here. */
type MaxDepth = 10

type Below<Value, Depth extends unknown[]> = Value extends readonly (infer Element)[]
  ? Element extends readonly unknown[]
    ? never
    : Paths<Element, Depth>
  : Paths<Value, Depth>

type PathsAt<Key extends string, Value, Depth extends unknown[]> = unknown extends Value
  ? Key | `${Key}.${string}`
  : Value extends string | readonly string[]
    ? Key
    : `${Key}.${Below<Value, [...Depth, unknown]>}`

type Paths<T, Depth extends unknown[]> = Depth['length'] extends MaxDepth
  ? never
  : T extends Date | ArrayBufferView | ((...args: never[]) => unknown)
    ? never
    : T extends object
      ? { [Key in keyof T & string]: PathsAt<Key, T[Key], Depth> }[keyof T & string]
      : never

/** The dotted paths of the `string` and `string[]` fields of `T`, through objects and arrays of them. */
export type PropPath<T> = unknown extends T ? string : Paths<T, []>
