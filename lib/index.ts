export { FieldCipher } from './field-cipher/field-cipher.js'
export type {
  BatchOptions,
  ContextOptions,
  Field,
  FieldCipherOptions,
  FieldPath,
  PreviousFormat,
  Stored,
} from './field-cipher/types.js'
export { LaCrypta, type PropPath } from './la-crypta/index.js'
export {
  type CookieFormat,
  type CookieOptions,
  Encryptor,
  EncryptorError,
  type EncryptorOptions,
  type LaravelCipher,
  type SerializerDriver,
} from './node-laravel-encryptor/index.js'
export { EncryptoService } from './open-encrypto-object.js'
