// The package's root: the four classes and their types.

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
export { LaCrypta, type PropPath } from './drop-ins/la-crypta/index.js'
export {
  type CookieFormat,
  type CookieOptions,
  Encryptor,
  EncryptorError,
  type EncryptorOptions,
  type LaravelCipher,
  type SerializerDriver,
} from './laravel/encryptor/index.js'
export { EncryptoService } from './drop-ins/open-encrypto-object.js'
export { type Backend, backend } from './addon/load.js'
