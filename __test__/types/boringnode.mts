// boringnode's types, beside the original's.

import type { EncryptionDriverContract as OriginalContract } from '@boringnode/encryption/types'
import { Encryption, EncryptionManager, Hmac, errors } from 'polycipher/boringnode'
import { base64UrlDecode, base64UrlEncode } from 'polycipher/boringnode/base64'
import { aes256cbc } from 'polycipher/boringnode/drivers/aes_256_cbc'
import { AES256GCM, aes256gcm } from 'polycipher/boringnode/drivers/aes_256_gcm'
import { AESSIV, aessiv } from 'polycipher/boringnode/drivers/aes_siv'
import { BaseDriver } from 'polycipher/boringnode/drivers/base_driver'
import { chacha20poly1305 } from 'polycipher/boringnode/drivers/chacha20_poly1305'
import { EncryptionFactory } from 'polycipher/boringnode/factories'
import { MessageVerifier } from 'polycipher/boringnode/message_verifier'
import type { BaseConfig, CypherText, EncryptionDriverContract } from 'polycipher/boringnode/types'
import { typeOf } from './expect.cjs'

declare const key: string
declare const bytes: Buffer

const manager = new EncryptionManager({
  default: 'main',
  list: {
    main: chacha20poly1305({ id: 'main', keys: [key, { release: () => key }] }),
    older: aes256cbc({ id: 'older', keys: [key] }),
    search: aessiv({ id: 'search', key }),
  },
})
typeOf(manager.encrypt({ id: 7 }, { expiresIn: '1h', purpose: 'login' })).is<CypherText>()
typeOf(manager.use('search').blindIndexes('a', 'email')).is<string[]>()
// @ts-expect-error: no such encrypter
manager.use('absent')
// @ts-expect-error: a blind index needs a purpose
manager.blindIndex('a')

typeOf(new EncryptionFactory(aes256gcm({ id: 'app', keys: [key] })).create()).is<Encryption>()
typeOf(new MessageVerifier([key]).unsign<number>('')).is<number | null>()
typeOf(AESSIV.decryptRaw(bytes, bytes, bytes, bytes)).is<Buffer | null>()
typeOf(base64UrlDecode('')).is<Buffer | null>()
typeOf(new errors.E_MISSING_ENCRYPTER_KEY().code).is<string>()
new AES256GCM({ id: 'app', key }) satisfies OriginalContract

class Signing extends BaseDriver implements EncryptionDriverContract {
  constructor(config: BaseConfig) {
    super({ ...config, id: 'own' })
  }
  encrypt(payload: string): CypherText {
    return this.computeReturns(['own', base64UrlEncode(payload), new Hmac(this.cryptoKey).generate(payload)])
  }
  decrypt<T>(value: string): T | null {
    return base64UrlDecode(value.split(this.separator)[1], 'utf8') as T | null
  }
}
typeOf(new Encryption({ driver: (each) => new Signing({ key: each }), keys: [key] }).decrypt<string>('')).is<
  string | null
>()
