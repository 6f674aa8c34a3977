// Ways to use FieldCipher's types that compiled against 0.1.0, and so must go on compiling.
import {
  type Field,
  FieldCipher,
  type FieldCipherOptions,
  type FieldPath,
  LaCrypta,
  type PropPath,
  type Stored,
} from 'polycipher'
import { typeOf } from './expect.cjs'

interface Row {
  id: number
  phone: string | null
  extra: unknown
  counts: Record<string, number>
  byYear: { 2020: string }
  grid: { cell: string }[][]
  pet: { kind: 'cat'; lives: number } | { kind: 'dog'; owner: { name: string } }
}
type Json = string | number | Json[] | { [key: string]: Json }

declare const keys: string[]
declare const row: Row
declare const path: FieldPath<Row>
declare const textPath: PropPath<Row>

typeOf(path).is<
  | keyof Row
  | `extra.${string}`
  | `counts.${string}`
  | 'byYear.2020'
  | 'grid.cell'
  | `pet.${'kind' | 'lives' | 'owner' | 'owner.name'}`
>()
typeOf(textPath).is<'phone' | 'extra' | `extra.${string}` | 'pet.kind' | 'pet.owner.name'>()
'cell' satisfies FieldPath<Row['grid']>
'body.a.b.c' satisfies FieldPath<{ body: Json }>

const cipher = new FieldCipher<Row>({ keys, fields: ['phone', { path: ['extra', ...keys] }] })
typeOf(cipher.encryptValue('phone', row.phone)).is<string>()
typeOf(cipher.blindIndex('phone', row.phone)).is<string>()
typeOf(cipher.blindIndex('extra', row.extra)).is<string>()
typeOf(cipher.decryptValue<number>('id', '')).is<number>()
typeOf(cipher.encrypt(row)).is<Stored<Row>>()
cipher satisfies FieldCipher

const untyped = new FieldCipher({ keys, fields: ['a'] })
typeOf(untyped).is<FieldCipher>()
typeOf(untyped.blindIndex(keys, null)).is<string>()
untyped satisfies FieldCipher<Row>

declare const options: FieldCipherOptions<Row>
declare const fields: Field<Row>[]
typeOf(new FieldCipher(options).decrypt(row)).is<Row>()
typeOf(new FieldCipher({ keys, fields }).decrypt(row)).is<Row>()

export interface Settings<T> extends FieldCipherOptions<T> {
  table: string
}

export function roundTrip<T, Value>(document: T, field: FieldPath<T>, more: Field<T>[], value: Value) {
  const generic = new FieldCipher<T>({ keys, fields: [field, { path: field }, ...more] })
  const stored: Stored<T> = generic.encrypt(document)
  const index: string = generic.blindIndex(field, value)
  return { index, stored: generic.reencrypt(stored), plain: generic.decrypt(stored) satisfies T }
}

export function hide<T extends object>(paths: PropPath<T>[], document: T): T {
  return new LaCrypta(keys[0], 'seed').cipherObject(paths, document)
}

export class Folding<T> extends FieldCipher<T> {
  override blindIndex(field: FieldPath<T>, value: unknown): string {
    return super.blindIndex(field, String(value).toLowerCase())
  }
}
