// Paths through entities that refer to each other. types.test.js bounds what this file costs to check.
import { FieldCipher, type FieldCipherOptions, LaCrypta, type PropPath } from 'polycipher'
import type { User } from './entities.cjs'

declare const keys: string[]
declare const user: User

const options: FieldCipherOptions<User> = {
  keys,
  fields: ['email', 'posts.author.org.name', { path: ['posts', 'author', 'org', 'owner'], label: 'owner' }],
}
const cipher = new FieldCipher<User>(options)
cipher.decrypt(cipher.encrypt(user)).posts[0].author.email satisfies string
cipher.blindIndex('org.owner.org.owner.org.owner.org.owner.profile.ssn', 'a')
cipher.encryptValue(['org', 'owner', 'org', 'owner', 'org', 'owner', 'org', 'owner', 'profile', 'ssn'], 'a')
// @ts-expect-error: no such field
cipher.encryptValue('emial', 'a')
// @ts-expect-error: an Org has no email
cipher.encryptValue('posts.author.org.email', 'a')
// @ts-expect-error: nor as a list of keys
cipher.encryptValue(['posts', 'author', 'org', 'email'], 'a')
// @ts-expect-error: a wrong key on the way
cipher.encryptValue('posts.autor.org.owner.org.name', 'a')
// @ts-expect-error: no entity has this field, however deep
cipher.encryptValue('org.owner.org.owner.org.owner.org.owner.emial', 'a')
// @ts-expect-error: nor as a list of keys
cipher.encryptValue(['org', 'owner', 'org', 'owner', 'org', 'owner', 'emial'], 'a')

const chosen = new FieldCipher<User, 'id' | 'posts.author.org.id'>({
  keys,
  fields: ['id', 'posts.author.org.id'],
})
chosen.encrypt(user).posts[0].author.org.id satisfies string
chosen.encrypt(user).posts[0].author.id satisfies number

new LaCrypta(keys[0], 'seed').cipherObject(['email', 'posts.author.org.name'], user)
'org.owner.org.owner.org.owner.org.owner.profile.ssn' satisfies PropPath<User>
// @ts-expect-error: a number is not transformed
'posts.author.org.id' satisfies PropPath<User>
// @ts-expect-error: however deep
'org.owner.org.owner.org.owner.org.owner.profile.age' satisfies PropPath<User>
