// oxlint-disable no-explicit-any -- without a type argument, any document fits

/** Encrypted whole, and never looked into. */
type Opaque = Date | ArrayBufferView | ((...args: never[]) => unknown)

/** Recursive types end here. */
type MaxDepth = 10

type KeyLists<T, Depth extends unknown[]> = unknown extends T
  ? readonly string[]
  : Depth['length'] extends MaxDepth
    ? never
    : T extends readonly (infer Element)[]
      ? KeyLists<Element, [...Depth, unknown]>
      : T extends Opaque
        ? never
        : T extends object
          ? {
              [Key in keyof T & (string | number)]:
                readonly [`${Key}`] | readonly [`${Key}`, ...KeyLists<T[Key], [...Depth, unknown]>]
            }[keyof T & (string | number)]
          : never

/** A key that holds a dot has no dotted path. */
type Dotted<Keys> = Keys extends readonly [infer First extends string, ...infer Rest]
  ? First extends `${string}.${string}`
    ? never
    : Rest extends []
      ? First
      : `${First}.${Dotted<Rest>}`
  : string

/** The dotted paths of `T`. They go through arrays without naming a position. */
export type FieldPath<T> = Dotted<KeyLists<T, []>>

/** A dotted path, or a list of keys for those that hold a dot. */
export type PathOf<T> = FieldPath<T> | KeyLists<T, []>

/** A field to encrypt. `label` is what its tokens are bound to: set it to the old path after a rename. */
export type Field<T = any> = FieldPath<T> | { path: PathOf<T>; label?: string }

/** `T` once encrypted: any of its fields may be a token. */
export type Stored<T> = unknown extends T
  ? any
  : T extends Opaque
    ? T
    : T extends object
      ? { [Key in keyof T]: Stored<T[Key]> | string }
      : T

/** A `LaCrypta`, `EncryptoService`, `Encryptor` or `Encryption`, or a function that returns the plain value. */
export type PreviousFormat =
  | ((value: any, path: string) => unknown)
  | { decipherValue(value: string): string }
  | { decryptJsonObject(value: any): unknown }
  | { decrypt(value: string): unknown }

export interface FieldCipherOptions<T = any> {
  /** 32-byte keys, as bytes, hex or base64. The first encrypts, and a token's key id picks the one that decrypts. */
  keys: readonly (string | Uint8Array)[]
  /** The value at each path's end is encrypted whole. `'*'` means every leaf. */
  fields: readonly Field<T>[] | '*'
  /** Reads a value that is not a token. Remove it once the data is migrated: what it reads is not bound. */
  previous?: PreviousFormat
  /** A separate key for `blindIndex`, so that rotating `keys` leaves searches working. */
  indexKey?: string | Uint8Array
}

export interface ContextOptions {
  /** Binds tokens to a row, as in `users/42`. Decrypting needs the same text. */
  context?: string
}

export interface BatchOptions<Document> {
  /** One context for all the documents, or a function that gives each its own. */
  context?: string | ((document: Document) => string)
}
