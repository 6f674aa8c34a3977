// The paths that `PropPath<T>` and `FieldCipher<T>` admit and refuse.
import { FieldCipher, type FieldPath, LaCrypta, type PropPath } from 'polycipher'
import { typeOf } from './expect.cjs'

interface Customer {
  id: number
  name: string
  nick?: string
  note: string | null
  tags?: readonly string[]
  scores: number[]
  since: Date
  photo: Buffer
  address?: { city: string; zip: number } | null
  cards: ({ number: string; active: boolean } | null)[]
}

interface Thread {
  text: string
  votes: number
  parent?: Thread
  replies: Thread[]
}

declare const keys: string[]
declare const customer: Customer
declare const propPath: PropPath<Customer>
declare const fieldPath: FieldPath<Customer>

typeOf(propPath).is<'name' | 'nick' | 'note' | 'tags' | 'address.city' | 'cards.number'>()
typeOf(fieldPath).is<keyof Customer | `address.${'city' | 'zip'}` | `cards.${'number' | 'active'}`>()

const crypta = new LaCrypta(keys[0], 'seed')
crypta.cipherObject(['nick', 'address.city', 'cards.number'], customer)
crypta.cipherObject(['anything.at.all'], JSON.parse('{}'))
// @ts-expect-error: a number is not transformed
crypta.cipherObject(['id'], customer)
// @ts-expect-error: nor is a whole object
crypta.cipherObject(['address'], customer)
// @ts-expect-error: no such field
crypta.decipherObject(['address.street'], customer)

'parent.replies.parent.text' satisfies PropPath<Thread>
// @ts-expect-error: a number, however deep
'replies.parent.votes' satisfies PropPath<Thread>

const cipher = new FieldCipher<Customer>({
  keys,
  fields: ['id', 'address', 'since', { path: ['cards', 'number'], label: 'card' }],
})
typeOf(cipher.decrypt(cipher.encrypt(customer))).is<Customer>()
typeOf(cipher.encrypt(customer).id).is<number | string>()
// @ts-expect-error: no such field
cipher.encryptValue('address.street', 'a')
// @ts-expect-error: a path names no array position
cipher.blindIndex('cards.0.number', 'a')
// @ts-expect-error: a Date is encrypted whole
cipher.decryptValue('since.getTime', '')
// @ts-expect-error: no such field, as a list of keys
cipher.encryptValue(['cards', 'pin'], 'a')

new FieldCipher({ keys, fields: ['anything.at.all'] }).encrypt({})
new FieldCipher<Thread>({ keys, fields: ['replies.parent.votes'] }).encryptValue('parent.text', 'a')
// @ts-expect-error: no such field, however deep
new FieldCipher<Thread>({ keys, fields: ['replies.parent.author'] }).encryptValue('text', 'a')
new FieldCipher<{ 'a.b': string }>({ keys, fields: [{ path: ['a.b'] }] }).encryptValue(['a.b'], 'a')
// @ts-expect-error: a key with a dot has no dotted path
'a.b' satisfies FieldPath<{ 'a.b': string }>

declare const prefixed: PropPath<{ city: string; zip: number; geo: { hash: string } }, 'address.'>
typeOf(prefixed).is<'address.city' | 'address.geo.hash'>()
