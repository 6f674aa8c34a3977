// The paths that LaCrypta transforms, as a type.

import type { DottedPaths, Given, Opaque } from '../../values/path-types.js'

type Text = string | readonly string[]

type Objects<T> = T extends Opaque ? never : T extends object ? T : never

/** What a path goes on into: an object, or those in an array, but not in an array of arrays. */
type Below<Value> = Value extends Text
  ? never
  : Value extends readonly (infer Element)[]
    ? Objects<Exclude<Element, readonly unknown[]>>
    : Objects<Value>

type EndAt<Key extends string, Value> = unknown extends Value
  ? Key | `${Key}.${string}`
  : Value extends Text
    ? Key
    : never

type LinkAt<Key, Value> = unknown extends Value
  ? never
  : [Below<Value>] extends [never]
    ? never
    : readonly [Key, TextPlace<Below<Value>>]

type Ends<T> = T extends unknown ? { [Key in keyof T & string]: EndAt<Key, T[Key]> }[keyof T & string] : never

type Links<T> = T extends unknown
  ? { [Key in keyof T & string]: LinkAt<Key, T[Key]> }[keyof T & string]
  : never

interface TextPlace<T> {
  ends: Ends<T>
  links: Links<T>
  open: false
}

/**
 * The dotted paths of the `string` and `string[]` fields of `T`, through objects and arrays of them.
 * `Prefix` goes before each, as in `PropPath<Address, 'address.'>`.
 */
export type PropPath<T, Prefix extends string = ''> = unknown extends T
  ? `${Prefix}${string}`
  : `${Prefix}${DottedPaths<TextPlace<Objects<Given<T>>>>}`
