// The drop-ins' types.

import {
  HSError,
  decryptAndTest,
  encryptAndDigest,
  symmetricDecrypt,
  type HSOptions,
} from 'polycipher/hmac-symmetric'
import jsonCrypto, { encryptKey } from 'polycipher/json-crypto'
import jsonEncDec, { type Failure, encrypt as obscure } from 'polycipher/json-enc-dec'
import Kripke from 'polycipher/kripke'
import { LaCrypta, type PropPath } from 'polycipher/la-crypta'
import { EncryptoService } from 'polycipher/open-encrypto-object'
import { type Packet, QuickCrypticoProtocol } from 'polycipher/qcp'
import { cipherObject, cipherValues, decipherObjects, generateKeyAndIv } from 'polycipher/quick-crypto'
import Stamp from 'polycipher/temporary-stamp'
import { decrypt, encrypt, generateKeys } from 'polycipher/timebasedcipher'
import { typeOf } from './expect.cjs'

interface User {
  id: number
  name: string
}
declare const user: User
declare const options: HSOptions
const { key, iv } = generateKeyAndIv()

typeOf(new LaCrypta(Buffer.from(key), 'seed').cipherArray(['a'])).is<string[]>()
typeOf(LaCrypta(key, 'seed').cipherObject(['name'], user)).is<User>()
typeOf<PropPath<User, 'user.'>>('user.name').is<'user.name'>()

typeOf(new EncryptoService(key, iv).decryptJsonObject<User>({})).is<User>()

typeOf(cipherValues(['a'] as const, key, iv)).is<string[]>()
typeOf(cipherValues(new Set(['a']))).is<string[]>()
// @ts-expect-error: a string is no list
cipherValues('a')
typeOf(decipherObjects([user], ['name'])).is<User[]>()
// @ts-expect-error: no such property
cipherObject(user, ['email'])

typeOf(jsonCrypto.encryptKey(null) + encryptKey(2, key, iv)).is<string>()
jsonCrypto.decrypt(jsonCrypto.encrypt(user, true, key), true, key)

typeOf(obscure(user, key, { saveTo: 'file' })).is<string | Failure>()
typeOf(jsonEncDec.encrypt(user, key, { returnBuffer: true })).is<Buffer | Failure>()

const stamp: Stamp = new Stamp(key, 'aes-256-ctr', 'sha256', iv)
typeOf(stamp.solveToken(stamp.setupToken(1000, user)).maxTimestamp).is<number>()
stamp.key = key
stamp.cipher = 'aes256'
// @ts-expect-error: a duration is a number
stamp.setupToken('1h')

const keys = generateKeys('secret', 60)
typeOf(decrypt<User>(encrypt(user, keys[0]), keys)).is<User>()

const { digest, payload } = encryptAndDigest(new Uint16Array(1), { hmacSecret: key })
typeOf(symmetricDecrypt(payload)).is<string>()
typeOf(symmetricDecrypt(payload, { encryptionKey: key })).is<string>()
typeOf(symmetricDecrypt(payload, options)).is<string | Buffer>()
typeOf(decryptAndTest(digest, payload, { outputBuffer: true }).decrypted).is<Buffer>()
typeOf(new HSError(HSError.HSE_HMAC, new Error()).hseType).is<string>()

Kripke.encrypt('a', { key, kdfAlgorithm: 'sha1' }, (_, token) => typeOf(token).is<string>())
new Kripke({ key }).generateDerivedKey((_, derived, salt) => typeOf([derived, salt]).is<Buffer[]>())
// @ts-expect-error: the key is required
Kripke.decrypt('', {}, () => {})

class Marked extends QuickCrypticoProtocol {
  override interpolationStart = '<'
  override encryptor(serialized: string): string {
    return serialized.toUpperCase()
  }
}
typeOf(new Marked().encode(user, 'user')).is<Packet>()
