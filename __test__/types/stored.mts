// What FieldCipher returns when its fields, or its way with `null`, are known to the compiler.
import { FieldCipher, type Stored } from 'polycipher'
import { typeOf } from './expect.cjs'

interface Account {
  id: number
  born: Date
  seen: Date
  pin?: number
  phone: number | null
  tags: string[]
  address?: { city: string; zip: number } | null
  cards: readonly { number: number; active: boolean }[]
}
type Chosen = 'born' | 'pin' | 'phone' | 'tags' | 'address.zip' | 'cards.number'

declare const keys: string[]
declare const account: Account

const cipher = new FieldCipher<Account, Chosen>({
  keys,
  fields: [
    'born',
    'pin',
    'phone',
    'tags',
    { path: 'address.zip' },
    { path: ['cards', 'number'], label: 'card' },
  ],
  requireContext: true,
})
const stored = cipher.encrypt(account)
typeOf(stored).is<{
  id: number
  born: string
  seen: Date
  pin?: string
  phone: string | null
  tags: string
  address?: { city: string; zip: string } | null
  cards: readonly { number: string; active: boolean }[]
}>()
typeOf(cipher.reencrypt(stored)).is<Stored<Account, Chosen>>()
typeOf(await cipher.decryptMany(await cipher.encryptMany([account]))).is<Account[]>()
cipher satisfies FieldCipher
// @ts-expect-error: it is not encrypted
cipher.decrypt(account)
// @ts-expect-error: no such field
void new FieldCipher<Account, 'emial'>({ keys, fields: [] })
// @ts-expect-error: the type says that `id` stays a number
void new FieldCipher<Account, 'pin'>({ keys, fields: ['pin', 'id'] })
// @ts-expect-error: and so it does here
void new FieldCipher<Account, 'pin'>({ keys, fields: '*' })

const keeping = new FieldCipher({ keys, fields: ['phone'], nulls: 'keep' })
typeOf(keeping.encryptValue('phone', account.phone)).is<string | null>()
typeOf(keeping.encryptValue('pin', account.pin)).is<string | undefined>()
typeOf(keeping.blindIndex('phone', account.phone)).is<string | null>()
typeOf(keeping.blindIndex('phone', 7)).is<string>()
typeOf(cipher.blindIndex('phone', account.phone)).is<string | null>()
keeping satisfies FieldCipher

// oxlint-disable-next-line no-explicit-any -- it leaves the paths open
const told = new FieldCipher<Account, any, 'keep'>({ keys, fields: ['phone'], nulls: 'keep' })
typeOf(told.blindIndex('phone', account.phone)).is<string | null>()
void new FieldCipher<Account>({ keys, fields: ['phone'], nulls: 'keep' })
// @ts-expect-error: no such way
void new FieldCipher<Account>({ keys, fields: ['phone'], nulls: 'drop' })
