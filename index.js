'use strict'
// The exports of `lib/index.ts`. Each class loads when it is first taken, so a program pays only for those it uses.

// A missing binary is reported here, and not on first use.
require('./dist/addon/native.js')

// Spelled out, so that `import` finds the names.
exports.FieldCipher = exports.LaCrypta = exports.Encryptor = exports.EncryptorError = undefined
exports.EncryptoService = exports.backend = undefined

const HOMES = {
  FieldCipher: () => require('./dist/field-cipher/field-cipher.js'),
  LaCrypta: () => require('./dist/drop-ins/la-crypta/index.js'),
  Encryptor: () => require('./dist/laravel/encryptor/encryptor.js'),
  EncryptorError: () => require('./dist/laravel/encryptor/error.js'),
  EncryptoService: () => require('./dist/drop-ins/open-encrypto-object.js'),
  backend: () => require('./dist/addon/load.js'),
}

Object.defineProperty(exports, '__esModule', { value: true })
for (const [name, load] of Object.entries(HOMES)) {
  let value
  Object.defineProperty(exports, name, {
    get: () => (value ??= load()[name]),
    set(other) {
      value = other
    },
  })
  // Jest swaps its registry of modules, and a class from a later one would not know the classes of this one.
  if (typeof jest === 'object') value = load()[name]
}
