// The paths through a type, at a cost that stays small when types refer to each other.
//
// A place is an interface, so the compiler works each one out once, however many paths lead to it. Types in
// a cycle still have too many paths to list. Those are listed to the depth that a budget allows, and of a
// longer path only the last key is checked.

/** An object on a path. */
export interface Place {
  /** What may end a path here. */
  ends: string
  /** The keys that lead on, each with its place. */
  links: Link
  /** Its type is unknown, so any path goes on from here. */
  open: boolean
}

export type Link = readonly [key: string, to: Place]

/** It is encrypted whole, and never looked into. */
export type Opaque = Date | ArrayBufferView | ((...args: never[]) => unknown)

/** As `NoInfer`, which TypeScript lacks before 5.4. */
export type Given<T> = [T][T extends unknown ? 0 : never]

/** The most keys in a path. */
type MaxKeys = 10
type Less = [never, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
type More = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]

// Counts are texts of that length, which the compiler adds and compares in one step.
type TimesFour<Count extends string> = `${Count}${Count}${Count}${Count}`
type Count256 = TimesFour<TimesFour<TimesFour<TimesFour<'i'>>>>
type Count1024 = TimesFour<Count256>

/** One member of a union. */
type Last<Union> = (Union extends unknown ? (member: () => Union) => void : never) extends (
  all: infer All,
) => void
  ? All extends () => infer Member
    ? Member
    : never
  : never

type ToList<Union, List extends unknown[] = []> = [Union] extends [never]
  ? List
  : Last<Union> extends infer Member
    ? ToList<Exclude<Union, Member>, [Member, ...List]>
    : never

type Sum<Links, Keys extends number, Total extends string> = Links extends [
  infer First extends Link,
  ...infer Rest,
]
  ? Sum<Rest, Keys, `${Total}${Size<First[1], Keys>}`>
  : Total

/** How many objects the paths of up to `Keys` keys end in. */
type Size<At extends Place, Keys extends number> = Keys extends 1
  ? 'i'
  : Sum<ToList<At['links']>, Less[Keys], 'i'>

/** The most keys at which `Size` is within `Budget`. */
type Reach<At extends Place, Budget extends string, Keys extends number = 1> = Keys extends MaxKeys
  ? Keys
  : Size<At, More[Keys]> extends `${Budget}i${string}`
    ? Keys
    : Reach<At, Budget, More[Keys]>

type LastKeys<At extends Place, Keys extends number> =
  At['ends'] | (Keys extends 1 ? never : LastKeys<At['links'][1], Less[Keys]>)

type Dotted<At extends Place, Keys extends number> =
  At['ends'] | (Keys extends 1 ? never : DottedVia<At['links'], Less[Keys]>)

type DottedVia<Via extends Link, Keys extends number> = Via extends unknown
  ? `${Via[0]}.${Dotted<Via[1], Keys>}`
  : never

type AnyDotted<Keys extends number> = Keys extends 0 ? '' : `${string}.${AnyDotted<Less[Keys]>}`

/** The dotted paths from a place. */
export type DottedPaths<At extends Place> =
  Reach<At, Count1024> extends infer Keys extends number
    ? Dotted<At, Keys> | (Keys extends MaxKeys ? never : `${AnyDotted<Keys>}${LastKeys<At, MaxKeys>}`)
    : never

type Lists<At extends Place, Keys extends number> = At['open'] extends true
  ? readonly string[]
  : readonly [At['ends']] | (Keys extends 1 ? never : ListsVia<At['links'], Less[Keys]>)

type ListsVia<Via extends Link, Keys extends number> = Via extends unknown
  ? readonly [Via[0], ...Lists<Via[1], Keys>]
  : never

type AnyList<Keys extends number> = Keys extends 0 ? [] : [string, ...AnyList<Less[Keys]>]

/** The paths from a place as lists of keys. A list costs the compiler more than a text, so the budget is smaller. */
export type ListedPaths<At extends Place> =
  Reach<At, Count256> extends infer Keys extends number
    ? | Lists<At, Keys>
      | (Keys extends MaxKeys ? never : readonly [...AnyList<Keys>, ...string[], LastKeys<At, MaxKeys>])
    : never
